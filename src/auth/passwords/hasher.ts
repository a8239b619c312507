import { Inject, Injectable, Optional } from '../../core/injection/decorators.js';
import { PosternError } from '../../core/postern-error.js';
import { UnprocessableEntityException } from '../../http/errors/http-exception.js';
import { AUTH_OPTIONS, type AuthOptions, type HashingOptions } from '../auth-options.js';

type Cost = Required<HashingOptions>;

const MAX_PASSWORD_BYTES = 1024 * 1024;
const ARGON2 = /^\$argon2(id|i)\$v=(16|19)\$m=(\d{1,9}),t=(\d{1,9}),p=(\d{1,9})\$[\w+/]{11,128}\$[\w+/]{22,172}$/;
/** Costs from 4 to 16. */
const BCRYPT = /^\$2[aby]\$(?:0[4-9]|1[0-6])\$[./A-Za-z0-9]{53}$/;
/** The most that a stored hash may ask for, unless the application's own cost is higher. */
const CEILING: Cost = { memoryCost: 256 * 1024, timeCost: 16, parallelism: 16 };
const PARTS = ['memoryCost', 'timeCost', 'parallelism'] as const;

function hashingCost({ memoryCost = 19_456, timeCost = 2, parallelism = 1 }: HashingOptions = {}): Cost {
  const cost = { memoryCost, timeCost, parallelism };
  const whole = PARTS.every((part) => Number.isInteger(cost[part]) && cost[part] >= 1 && cost[part] < 1e9);
  if (whole && parallelism <= 255 && memoryCost >= 8 * parallelism) return cost;
  throw new PosternError(
    'E_INVALID_AUTH_OPTIONS',
    '`hashing` takes positive whole numbers, with parallelism up to 255 and memoryCost at least 8 times that.',
  );
}

function isPassword(password: unknown): password is string {
  return typeof password === 'string' && Buffer.byteLength(password) <= MAX_PASSWORD_BYTES;
}

/** Hashes passwords with argon2id, off the event loop. It also verifies the bcrypt and argon2 hashes of PHP. */
@Injectable({ providedIn: 'root' })
export class Hasher {
  readonly #cost: Cost;

  constructor(@Optional() @Inject(AUTH_OPTIONS) options?: Pick<AuthOptions, 'hashing'>) {
    this.#cost = hashingCost(options?.hashing);
  }

  async hash(password: string): Promise<string> {
    if (!isPassword(password)) {
      throw new UnprocessableEntityException('A password must be text of at most 1 MB.', {
        code: 'E_INVALID_PASSWORD',
        about: { fields: ['password'] },
      });
    }
    return (await import('@node-rs/argon2')).hash(password, this.#cost);
  }

  /** A missing, unreadable or too costly hash gives false, after the same work as a wrong password. */
  async verify(password: string, hash: string | null | undefined): Promise<boolean> {
    if (!isPassword(password)) return false;
    if (typeof hash === 'string') {
      // bcrypt repeats its key with NUL between, so 'a\0a' would pass for 'a'.
      if (BCRYPT.test(hash) && !password.includes('\0')) {
        const { verify } = await import('@node-rs/bcrypt');
        return verify(password, hash).catch(() => false);
      }
      if (this.#isAffordable(hash)) {
        const { verify } = await import('@node-rs/argon2');
        const matches = await verify(hash, password).catch(() => undefined);
        if (matches !== undefined) return matches;
      }
    }
    // Hash even when there is nothing to compare, so the response time does not reveal which accounts exist.
    await this.hash(password);
    return false;
  }

  /** Whether `hash` differs in algorithm or cost from what `hash()` makes. */
  needsRehash(hash: string): boolean {
    const { memoryCost, timeCost, parallelism } = this.#cost;
    return !hash.startsWith(`$argon2id$v=19$m=${memoryCost},t=${timeCost},p=${parallelism}$`);
  }

  #isAffordable(hash: string): boolean {
    const asked = ARGON2.exec(hash)?.slice(3);
    return PARTS.every((part, index) => Number(asked?.[index]) <= Math.max(CEILING[part], this.#cost[part]));
  }
}
