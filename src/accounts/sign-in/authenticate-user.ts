import { Auth } from '../../auth/auth.js';
import { Inject, Injectable } from '../../core/injection/decorators.js';
import { HttpException } from '../../http/errors/http-exception.js';
import { AccountLimits } from '../account-limits.js';
import { normalizeEmail } from '../users/email.js';
import { UserStore } from '../users/user-store.js';

export interface LoginInput {
  email: string;
  password: string;
  remember?: boolean;
}

/** Signs a user in on the request's guard. */
@Injectable()
export class AuthenticateUser {
  @Inject(Auth) private readonly auth!: Auth;
  @Inject(UserStore) private readonly users!: UserStore;
  @Inject(AccountLimits) private readonly limits!: AccountLimits;

  /** Gives what the guard issues. It throws for wrong credentials, and when a second factor is due. */
  async handle({ email: typed, password, remember }: LoginInput): Promise<object> {
    const email = normalizeEmail(typed) ?? typed;
    await this.limits.check('login');
    try {
      return await this.auth.attemptOrFail(
        { [this.users.entity.email]: email, password },
        { remember, when: (user) => this.users.emailOf(user) === email || this.users.hasEmail(user, email) },
      );
    } catch (error) {
      // The guard's own throttle is by account, and does not see one password tried on many.
      if (error instanceof HttpException && error.code === 'E_INVALID_CREDENTIALS') await this.limits.count('login');
      throw error;
    }
  }
}
