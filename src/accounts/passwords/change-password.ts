import { Hasher } from '../../auth/passwords/hasher.js';
import { EventBus } from '../../core/events/event-bus.js';
import { Inject, Injectable } from '../../core/injection/decorators.js';
import { PasswordChanged } from '../account-events.js';
import { OtherLogins } from '../logins/other-logins.js';
import { Errands } from '../mail/errands.js';
import { AccountRecords } from '../users/account-records.js';
import { refuseProblems } from '../users/field-problems.js';
import { UserStore } from '../users/user-store.js';
import { CurrentPassword, wrongPassword } from './current-password.js';
import { PasswordPolicy, passwordProblems, type NewPassword } from './password-policy.js';

/** Changes the password of a user who knows the old one, and ends their other logins. */
@Injectable()
export class ChangePassword {
  @Inject(UserStore) private readonly users!: UserStore;
  @Inject(AccountRecords) private readonly records!: AccountRecords;
  @Inject(CurrentPassword) private readonly current!: CurrentPassword;
  @Inject(PasswordPolicy) private readonly policy!: PasswordPolicy;
  @Inject(Hasher) private readonly hasher!: Hasher;
  @Inject(OtherLogins) private readonly logins!: OtherLogins;
  @Inject(Errands) private readonly errands!: Errands;
  @Inject(EventBus) private readonly events!: EventBus;

  async handle(user: object, input: NewPassword & { current_password: string }): Promise<void> {
    const email = this.users.emailOf(user);
    const previous = await this.current.verify(user, input.current_password, 'current_password');
    refuseProblems(await passwordProblems(this.policy, input, email));
    // A reset in the meantime wins over whoever knew the old password.
    if (!(await this.users.replacePassword(user, await this.hasher.hash(input.password), previous)))
      throw wrongPassword('current_password');
    await this.logins.end(user);
    const account = await this.records.find(user);
    if (account) await this.records.dropUnconfirmedSecret(account);
    await this.errands.notify(email, 'passwordChanged');
    await this.events.emit(new PasswordChanged(user, false));
  }
}
