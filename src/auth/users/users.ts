import { randomBytes } from 'node:crypto';
import type { Handle } from '../../core/injection/provider.js';
import { andThen, type MaybePromise } from '../../core/maybe-promise.js';
import { PosternError } from '../../core/postern-error.js';
import { UnauthorizedException } from '../../http/errors/http-exception.js';
import type { Login, Revocations } from './revocations.js';
import type { UserProvider } from './user-provider.js';

export function isUserId(id: unknown): boolean {
  return typeof id === 'string' ? id !== '' : typeof id === 'bigint' || Number.isSafeInteger(id);
}

function isLogin(value: unknown): value is Login {
  const { id, provider, subject, generation } = (value ?? {}) as Partial<Login>;
  return (
    typeof id === 'string' &&
    typeof provider === 'string' &&
    typeof subject === 'string' &&
    subject !== '' &&
    typeof generation === 'number'
  );
}

function subjectOf(provider: UserProvider, user: object): string {
  const id = typeof user === 'object' && user !== null && provider.owns?.(user) !== false ? provider.idOf(user) : null;
  if (isUserId(id)) return String(id);
  throw new PosternError(
    'E_INVALID_USER',
    `This value is not a saved user of '${provider.name}'. Save the user first, or name the guard that it belongs to.`,
  );
}

/** A guard's view of its user provider, with the checks that every login needs. */
export class Users {
  readonly #provider: Handle<UserProvider>;
  readonly #revocations: Revocations;

  /** @internal */
  constructor(provider: Handle<UserProvider>, revocations: Revocations) {
    this.#provider = provider;
    this.#revocations = revocations;
  }

  provider(): MaybePromise<UserProvider> {
    return this.#provider.get();
  }

  /** The user's id as text. */
  async subjectOf(user: object): Promise<string> {
    return subjectOf(await this.provider(), user);
  }

  /** The active user with exactly this id. */
  find(subject: string): MaybePromise<object | null> {
    return andThen(this.provider(), (provider) =>
      andThen(provider.findById(subject), (user) =>
        // A database may match loosely: MariaDB finds row 1 for '1abc'.
        user && String(provider.idOf(user)) === subject ? this.ifActive(user) : null,
      ),
    );
  }

  ifActive(user: object): MaybePromise<object | null> {
    return andThen(this.provider(), (provider) =>
      provider.isActive ? andThen(provider.isActive(user), (active) => (active === true ? user : null)) : user,
    );
  }

  /** Starts a login. It stores nothing. */
  async begin(user: object): Promise<Login> {
    const provider = await this.provider();
    const owner = { provider: provider.name, subject: subjectOf(provider, user) };
    const generation = await this.#revocations.generation(owner);
    // The caller's object may be partial, or more precise than its row, so the fingerprint comes from the row.
    const stored = await this.find(owner.subject);
    if (!stored) throw new UnauthorizedException('This account cannot sign in.', { code: 'E_USER_INACTIVE' });
    const fingerprint = provider.fingerprintOf?.(stored);
    return { id: randomBytes(16).toString('base64url'), ...owner, generation, fingerprint };
  }

  /** The user of a login, or `null` if it has ended or its user is gone. It costs one state read and one look-up. */
  resume(login: Login): MaybePromise<object | null> {
    if (!isLogin(login)) return null;
    return andThen(this.provider(), (provider) => {
      if (login.provider !== provider.name) return null;
      return andThen(this.#revocations.isLive(login), (live) => {
        if (!live) return null;
        return andThen(this.find(login.subject), (user) =>
          user && (login.fingerprint === undefined || login.fingerprint === provider.fingerprintOf?.(user))
            ? user
            : null,
        );
      });
    });
  }

  /** Ends one login in every process. `ttl`, in milliseconds, must outlast whatever carries the login. */
  end(login: Pick<Login, 'id'>, ttl: number | undefined): Promise<void> {
    return this.#revocations.end(login.id, ttl);
  }

  /** @internal Returns the login that was spared: `keep`, if it is this user's. */
  async endAll(user: object, keep: Login | undefined): Promise<Login | undefined> {
    const provider = await this.provider();
    const owner = { provider: provider.name, subject: subjectOf(provider, user) };
    const kept = keep?.provider === owner.provider && keep.subject === owner.subject ? keep : undefined;
    await this.#revocations.endAll(owner, kept);
    return kept;
  }
}
