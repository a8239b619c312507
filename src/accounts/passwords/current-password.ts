import { Hasher } from '../../auth/passwords/hasher.js';
import { Injectable } from '../../core/injection/decorators.js';
import { ValidationException } from '../../validation/validation-exception.js';
import { AccountLimits } from '../account-limits.js';
import { UserStore } from '../users/user-store.js';

export function wrongPassword(field: string): ValidationException {
  return new ValidationException({ [field]: 'This is not your current password.' });
}

/** Checks the password of a user who is signed in. Every form that asks for it shares one throttle. */
@Injectable()
export class CurrentPassword {
  constructor(
    private readonly users: UserStore,
    private readonly hasher: Hasher,
    private readonly limits: AccountLimits,
  ) {}

  /** Gives the hash that matched, or throws a 422 for `field`. */
  async verify(user: object, password: string | undefined, field: string): Promise<string> {
    if (!password) throw new ValidationException({ [field]: 'Enter your current password.' });
    const id = this.users.idOf(user);
    await this.limits.count('password', id);
    const hash = await this.users.passwordHashOf(user);
    if (!(await this.hasher.verify(password, hash))) throw wrongPassword(field);
    await this.limits.clear('password', id);
    return hash!;
  }
}
