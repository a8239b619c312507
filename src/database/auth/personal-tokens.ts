import { isAbility } from '../../auth/guards/abilities.js';
import { GuardRegistry, unsupported } from '../../auth/guards/guard-registry.js';
import { beginLogin } from '../../auth/users/begin-login.js';
import { toMilliseconds, type Duration } from '../../core/duration.js';
import { Injectable } from '../../core/injection/decorators.js';
import { PosternError } from '../../core/postern-error.js';
import { UnprocessableEntityException } from '../../http/errors/http-exception.js';
import { currentRequest } from '../../http/request-context.js';
import { newToken, PersonalTokenGuard } from './personal-token-guard.js';
import type { TokenRow } from './token-table.js';

export interface PersonalToken {
  id: string;
  name: string;
  abilities: string[];
  created_at: Date;
  last_used_at: Date | null;
  expires_at: Date | null;
}

export interface PersonalTokenOptions {
  /** Default: `['*']`, which is all of them. */
  abilities?: readonly string[];
  /** Default: the guard's. */
  expiresIn?: Duration;
}

const MAX_ABILITIES = 100;
const MAX_LIFE = toMilliseconds('36500d');

function invalid(field: string, message: string): UnprocessableEntityException {
  return new UnprocessableEntityException(message, {
    code: 'E_INVALID_PERSONAL_TOKEN',
    details: { [field]: [message] },
    about: { fields: [field] },
  });
}

/** The lifetime may come from a form, so a wrong one is the client's error. */
function lifeOf(expiresIn: Duration): number {
  const problem = invalid('expires_in', 'The lifetime must be a duration from 1 second to 100 years, such as 90d.');
  let life: number;
  try {
    life = toMilliseconds(expiresIn);
  } catch {
    throw problem;
  }
  if (life < 1000 || life > MAX_LIFE) throw problem;
  return life;
}

function listed({ id, name, abilities, created_at, last_used_at, expires_at }: TokenRow): PersonalToken {
  return {
    id,
    name,
    abilities: JSON.parse(abilities) as string[],
    created_at: new Date(Number(created_at)),
    last_used_at: last_used_at === null ? null : new Date(Number(last_used_at)),
    expires_at: expires_at === null ? null : new Date(Number(expires_at)),
  };
}

/** Creates, lists and revokes the tokens of a `personalTokenGuard`. */
@Injectable({ providedIn: 'root' })
export class PersonalTokens {
  readonly #registry: GuardRegistry;
  #chosen?: PersonalTokenGuard;

  /** @internal */
  constructor(registry: GuardRegistry) {
    this.#registry = registry;
  }

  /** The same methods for one guard, where the application has several. */
  guard(name: string): PersonalTokens {
    const driver = this.#registry.get(name);
    const tokens = new PersonalTokens(this.#registry);
    tokens.#chosen = driver instanceof PersonalTokenGuard ? driver : unsupported(name, 'is no personalTokenGuard()');
    return tokens;
  }

  /** Only the token's hash is stored, so `token` cannot be read again. */
  async create(
    user: object,
    name: string,
    options: PersonalTokenOptions = {},
  ): Promise<PersonalToken & { token: string }> {
    const guard = this.#guard();
    const { abilities = ['*'], expiresIn } = options;
    if (typeof name !== 'string' || name.length > 255 || name.trim() === '' || /[\p{Cc}\p{Cs}]/u.test(name))
      throw invalid('name', 'The name must be one line of 1 to 255 characters.');
    if (!Array.isArray(abilities) || abilities.length > MAX_ABILITIES || !abilities.every(isAbility))
      throw invalid(
        'abilities',
        `The abilities must be a list of at most ${MAX_ABILITIES} words in ASCII, without quotes.`,
      );
    const life = expiresIn === undefined ? guard.expiresIn : lifeOf(expiresIn);
    const { id, provider, subject, generation, fingerprint = null } = await beginLogin(guard.users, user);
    const [token, now] = [newToken(), Date.now()];
    const row: TokenRow = {
      id,
      provider,
      user_id: subject,
      generation,
      fingerprint,
      name,
      abilities: JSON.stringify([...new Set(abilities)]),
      created_at: now,
      last_used_at: null,
      expires_at: life === undefined ? null : now + life,
    };
    await guard.table.insert(token, row);
    const request = currentRequest();
    if (request && !request.answered) request.response.setHeader('Cache-Control', 'no-store');
    return { ...listed(row), token };
  }

  /** The tokens that have not expired, the newest first. */
  async list(user: object): Promise<PersonalToken[]> {
    const guard = this.#guard();
    const owner = await guard.ownerOf(user);
    const provider = await guard.users.provider();
    const stored = await provider.findById(owner.user_id);
    const current = stored && provider.fingerprintOf?.(stored);
    // An earlier user with this id may have left tokens behind.
    const rows = await guard.table.live(owner);
    return rows.filter(({ fingerprint }) => fingerprint === null || fingerprint === current).map(listed);
  }

  /** Says whether the user had that token. */
  async revoke(user: object, id: string): Promise<boolean> {
    const guard = this.#guard();
    if (typeof id !== 'string' || !/^[\w-]{1,32}$/.test(id)) return false;
    return (await guard.table.remove(await guard.ownerOf(user), id)) > 0;
  }

  /** Says how many there were. */
  async revokeAll(user: object): Promise<number> {
    const guard = this.#guard();
    return guard.table.removeAll(await guard.ownerOf(user));
  }

  /** Removes expired tokens, and says how many. */
  async prune(): Promise<number> {
    return this.#guard().table.prune();
  }

  #guard(): PersonalTokenGuard {
    if (this.#chosen) return this.#chosen;
    const all = [...this.#registry.drivers.values()].filter((driver) => driver instanceof PersonalTokenGuard);
    if (all.length === 1) return all[0]!;
    const remedy = all.length === 0 ? "Add one to AuthModule's `guards`." : 'Choose one with tokens.guard(name).';
    throw new PosternError('E_UNKNOWN_GUARD', `The application has ${all.length} personalTokenGuard()s. ${remedy}`);
  }
}
