import { Hasher } from '../../auth/passwords/hasher.js';
import { Inject, Injectable } from '../../core/injection/decorators.js';
import { OtherLogins } from '../logins/other-logins.js';
import { PasswordPolicy, passwordProblems, type NewPassword } from '../passwords/password-policy.js';
import { AccountRecords } from '../users/account-records.js';
import { emailProblem, nameProblem, refuseProblems, requireEmail } from '../users/field-problems.js';
import { UserStore } from '../users/user-store.js';

export interface NewUser extends NewPassword {
  name?: string;
  email: string;
}

/** Checks a sign-up and saves its user. */
@Injectable()
export class CreateUser {
  @Inject(UserStore) private readonly users!: UserStore;
  @Inject(AccountRecords) private readonly records!: AccountRecords;
  @Inject(PasswordPolicy) private readonly policy!: PasswordPolicy;
  @Inject(OtherLogins) private readonly logins!: OtherLogins;
  @Inject(Hasher) private readonly hasher!: Hasher;

  /** `columns` are further values for the entity, which are saved unchecked. */
  async handle(input: NewUser, columns: object = {}): Promise<object> {
    const { entity } = this.users;
    const { name = '', email, password } = input;
    refuseProblems({
      name: entity.name && nameProblem(name, entity.maxLength.name),
      email: await emailProblem(this.users, email),
      ...(await passwordProblems(this.policy, input, email)),
    });
    const user = await this.users.create({
      ...columns,
      ...(entity.name && { [entity.name]: name }),
      [entity.email]: requireEmail(email),
      [entity.password]: await this.hasher.hash(password),
    });
    // An earlier user with this id may have been deleted by other means.
    const inherited = await this.records.findBy('user_id', this.users.idOf(user));
    if (inherited) await this.records.remove(inherited);
    // With no creation time, nothing else tells that user's logins from this one's.
    if (this.users.provider.fingerprintOf?.(user) === undefined) await this.logins.endAll(user);
    return user;
  }
}
