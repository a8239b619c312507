import { randomBytes } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { BearerScheme, type BearerOptions } from '../../auth/guards/bearer.js';
import type {
  GuardDriver,
  GuardFactory,
  GuardSetup,
  Identity,
  Refusal,
  SecurityScheme,
} from '../../auth/guards/guard-driver.js';
import type { Login } from '../../auth/users/revocations.js';
import type { UserSource } from '../../auth/users/user-provider.js';
import type { Users } from '../../auth/users/users.js';
import type { Context } from '../../core/context/context.js';
import { toMilliseconds, type Duration } from '../../core/duration.js';
import { andThen, type MaybePromise } from '../../core/maybe-promise.js';
import { Database } from '../database.js';
import { TokenTable, type TokenOwner, type TokenRow } from './token-table.js';

export interface PersonalTokenGuardOptions extends BearerOptions {
  users: UserSource;
  /** The life of a token that is created without one. Default: no limit. */
  expiresIn?: Duration;
  /** `last_used_at` is written at most this often. Default: 5 minutes. */
  touchInterval?: Duration;
  connection?: string;
}

const TOKEN = /^pst_[\w-]{43}$/;

/** @internal The prefix lets secret scanners find a token, and spares the database a look-up for a JWT. */
export function newToken(): string {
  return `pst_${randomBytes(32).toString('base64url')}`;
}

function loginOf({ id, provider, user_id, generation, fingerprint }: TokenRow): Login {
  return { id, provider, subject: user_id, generation: Number(generation), fingerprint: fingerprint ?? undefined };
}

/** @internal */
export class PersonalTokenGuard implements GuardDriver {
  readonly users: Users;
  readonly challenge: string;
  readonly securityScheme: SecurityScheme;
  readonly table: TokenTable;
  /** In milliseconds. */
  readonly expiresIn: number | undefined;
  readonly #bearer: BearerScheme;
  readonly #touchInterval: number;

  constructor(setup: GuardSetup, db: Database, options: PersonalTokenGuardOptions) {
    const { name } = setup;
    const { expiresIn, touchInterval = '5m' } = options;
    this.users = setup.users(options.users);
    this.#bearer = new BearerScheme(name, options);
    this.challenge = this.#bearer.challenge;
    this.securityScheme = this.#bearer.describe('Personal access token');
    this.table = new TokenTable(db, name, options.connection);
    this.expiresIn =
      expiresIn === undefined ? undefined : toMilliseconds(expiresIn, `The \`expiresIn\` of the guard '${name}'`);
    this.#touchInterval = toMilliseconds(touchInterval, `The \`touchInterval\` of the guard '${name}'`);
  }

  identify(request: IncomingMessage, context: Context): MaybePromise<Identity | Refusal | null> {
    const { invalid, expired } = this.#bearer;
    const token = this.#bearer.read(request);
    if (token === undefined) return null;
    if (!TOKEN.test(token)) return invalid;
    return andThen(this.table.find(token), (row) => {
      if (!row) return invalid;
      const expiresAt = row.expires_at === null ? undefined : Number(row.expires_at);
      if (expiresAt !== undefined && expiresAt <= Date.now()) return expired;
      const login = loginOf(row);
      return andThen(this.users.resume(login), (user): Identity | Refusal => {
        if (!user) return invalid;
        const usedBefore = Date.now() - this.#touchInterval;
        if (Number(row.last_used_at ?? -Infinity) <= usedBefore)
          context.defer(() => this.table.touch(row.id, usedBefore));
        return { user, login, expiresAt, abilities: JSON.parse(row.abilities) as string[] };
      });
    });
  }

  async logout(identity: Identity | null): Promise<void> {
    if (identity?.login) await this.table.remove(await this.ownerOf(identity.user), identity.login.id);
  }

  async logoutEverywhere(user: object, kept: Login | undefined): Promise<void> {
    await this.table.removeAll(await this.ownerOf(user), kept?.id);
  }

  async ownerOf(user: object): Promise<TokenOwner> {
    return { provider: (await this.users.provider()).name, user_id: await this.users.subjectOf(user) };
  }
}

/** A guard for the tokens that `PersonalTokens` creates. */
export function personalTokenGuard(options: PersonalTokenGuardOptions): GuardFactory {
  return async (setup) => new PersonalTokenGuard(setup, await setup.module.make(Database), options);
}
