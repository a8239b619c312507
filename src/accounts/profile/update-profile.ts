import { EventBus } from '../../core/events/event-bus.js';
import { Inject, Injectable } from '../../core/injection/decorators.js';
import { EmailChanged } from '../account-events.js';
import { AccountLimits } from '../account-limits.js';
import { Errands } from '../mail/errands.js';
import { CurrentPassword, wrongPassword } from '../passwords/current-password.js';
import { NO_RESET } from '../passwords/password-resets.js';
import { AccountRecords } from '../users/account-records.js';
import { emailProblem, nameProblem, refuseProblems, requireEmail } from '../users/field-problems.js';
import { UserStore } from '../users/user-store.js';
import { EmailVerification } from '../verification/email-verification.js';

export interface ProfileInput {
  name?: string;
  email?: string;
  /** Needed to change the email. */
  current_password?: string;
}

/** Changes a user's name and email. What the input leaves out stays as it is. */
@Injectable()
export class UpdateProfile {
  @Inject(UserStore) private readonly users!: UserStore;
  @Inject(AccountRecords) private readonly records!: AccountRecords;
  @Inject(CurrentPassword) private readonly current!: CurrentPassword;
  @Inject(EmailVerification) private readonly verification!: EmailVerification;
  @Inject(AccountLimits) private readonly limits!: AccountLimits;
  @Inject(Errands) private readonly errands!: Errands;
  @Inject(EventBus) private readonly events!: EventBus;

  /** `columns` are further values for the entity, which are saved unchecked. */
  async handle(user: object, input: ProfileInput, columns: object = {}): Promise<void> {
    const { entity } = this.users;
    const values: Record<string, unknown> = { ...columns };
    if (entity.name && input.name !== undefined) {
      refuseProblems({ name: nameProblem(input.name, entity.maxLength.name) });
      values[entity.name] = input.name;
    }
    const email = input.email === undefined ? undefined : requireEmail(input.email);
    if (email && !this.users.hasEmail(user, email)) await this.#changeEmail(user, email, input, values);
    else if (Object.keys(values).length > 0) await this.users.update(user, values);
  }

  async #changeEmail(user: object, email: string, input: ProfileInput, others: object): Promise<void> {
    const { users, records } = this;
    const { entity } = users;
    const previous = users.emailOf(user);
    const hash = await this.current.verify(user, input.current_password, 'current_password');
    await this.limits.count('mail', users.idOf(user));
    refuseProblems({ email: await emailProblem(users, email, user) });

    const values = { ...others, [entity.email]: email, ...(entity.verifiedAt && { [entity.verifiedAt]: null }) };
    const account = await records.findOrCreate(user);
    await records.transaction(async () => {
      await records.update(account, { ...NO_RESET, verified_email: null });
      if (!(await users.update(user, values, { [entity.password]: hash }))) throw wrongPassword('current_password');
    });
    await this.errands.notify(previous, 'emailChanged');
    await this.errands.attempt(() => this.verification.sendLink(user));
    await this.events.emit(new EmailChanged(user, previous));
  }
}
