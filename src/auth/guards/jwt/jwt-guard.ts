import type { IncomingMessage } from 'node:http';
import type { Context } from '../../../core/context/context.js';
import { toMilliseconds, type Duration } from '../../../core/duration.js';
import type { Handle } from '../../../core/injection/provider.js';
import { andThen, type MaybePromise } from '../../../core/maybe-promise.js';
import { PosternError } from '../../../core/postern-error.js';
import { UnauthorizedException } from '../../../http/errors/http-exception.js';
import { RequestContext } from '../../../http/request-context.js';
import { lazyHandle } from '../../lazy-handle.js';
import type { Login } from '../../users/revocations.js';
import type { Users } from '../../users/users.js';
import { BearerScheme } from '../bearer.js';
import type { GuardDriver, GuardFactory, GuardSetup, Identity, Refusal, SecurityScheme } from '../guard-driver.js';
import { unsupported } from '../guard-registry.js';
import { jwtCodec, type JwtCodec } from './jwt-codec.js';
import { jwtKeys, type JwtKeys } from './jwt-keys.js';
import type { IssuedTokens, JwtGuardOptions } from './jwt-options.js';
import { RefreshFamilies, type Family } from './refresh-families.js';

/** Covers a refresh that is in flight during a logout, and clocks that differ between processes. */
const REVOCATION_MARGIN = 300_000;

class JwtGuard implements GuardDriver {
  readonly users: Users;
  readonly challenge: string;
  readonly securityScheme: SecurityScheme;
  readonly #name: string;
  readonly #bearer: BearerScheme;
  readonly #codec: Handle<JwtCodec>;
  readonly #families: RefreshFamilies | undefined;
  readonly #expiresIn: number;
  readonly #clockTolerance: number;

  constructor(
    setup: GuardSetup,
    private readonly options: JwtGuardOptions,
    keys: JwtKeys,
  ) {
    const guard = (this.#name = setup.name);
    const { issuer = 'postern', audience = guard, refresh = {} } = options;
    // jsonwebtoken skips the check of an empty issuer or audience.
    if (![issuer, audience].every((claim) => typeof claim === 'string' && claim !== ''))
      throw new PosternError('E_INVALID_GUARD', `The guard '${guard}' needs text as its \`issuer\` and \`audience\`.`);
    this.users = setup.users(options.users);
    this.#bearer = new BearerScheme(guard, options);
    this.challenge = this.#bearer.challenge;
    this.securityScheme = this.#bearer.describe('JWT');
    this.#expiresIn = this.#duration('expiresIn', options.expiresIn ?? '15m', 1000);
    const clockTolerance = (this.#clockTolerance = this.#duration('clockTolerance', options.clockTolerance ?? 0, 0));
    this.#codec = lazyHandle(() => jwtCodec({ guard, keys, issuer, audience, clockTolerance: clockTolerance / 1000 }));
    if (refresh === false) return;
    const expiresIn = this.#duration('refresh.expiresIn', refresh.expiresIn ?? '30d', 1000);
    this.#families = new RefreshFamilies(setup.state, {
      expiresIn,
      maxAge: this.#duration('refresh.maxAge', refresh.maxAge ?? Math.max(expiresIn / 1000, 90 * 86_400), 1000),
      grace: this.#duration('refresh.grace', refresh.grace ?? '10s', 0),
      clockTolerance,
    });
  }

  identify(request: IncomingMessage): MaybePromise<Identity | Refusal | null> {
    const bearer = this.#bearer;
    const token = bearer.read(request);
    if (token === undefined) return null;
    return andThen(this.#codec.get(), (codec) => {
      const content = codec.verify('access', token);
      if (typeof content === 'string') return bearer[content];
      const { login, expiresAt } = content;
      return andThen(this.users.resume(login), (user) =>
        user ? { user, login, expiresAt: expiresAt * 1000 } : bearer.invalid,
      );
    });
  }

  async login({ user, login }: Identity & { login: Login }, context: Context): Promise<IssuedTokens> {
    return this.#issue(user, login, await this.#families?.start(login.id), context);
  }

  async refresh(token: unknown, context: Context): Promise<{ identity: Identity; issued: IssuedTokens }> {
    const families = this.#families ?? unsupported(this.#name, 'issues no refresh tokens');
    const content = typeof token === 'string' ? (await this.#codec.get()).verify('refresh', token) : 'invalid';
    if (typeof content === 'string') throw this.#invalidRefreshToken();
    const { login, turn } = content;
    // The user is loaded first, so that a database which is down does not cost the client its token.
    const user = await this.users.resume(login);
    if (!user) throw this.#invalidRefreshToken();
    const family = await families.rotate(login.id, turn);
    if (family === 'reused') await this.logout({ user, login });
    if (typeof family === 'string') throw this.#invalidRefreshToken();
    return { identity: { user, login }, issued: await this.#issue(user, login, family, context) };
  }

  async logout(identity: Identity | null): Promise<void> {
    if (!identity?.login) return;
    const { login, expiresAt = 0 } = identity;
    // The token in hand may have been issued when `expiresIn` was longer.
    const life = Math.max(this.#expiresIn, expiresAt - Date.now(), this.#families?.times.expiresIn ?? 0);
    await this.users.end(login, life + this.#clockTolerance + REVOCATION_MARGIN);
    await this.#families?.end(login.id);
  }

  async #issue(user: object, login: Login, family: Family | undefined, context: Context): Promise<IssuedTokens> {
    const codec = await this.#codec.get();
    const extra = await this.options.claims?.(user);
    const seconds = Math.floor(this.#expiresIn / 1000);
    const issued: IssuedTokens = {
      access_token: codec.sign('access', { login, expiresAt: Math.floor(Date.now() / 1000) + seconds }, extra),
      token_type: this.#bearer.tokenType,
      expires_in: seconds,
    };
    if (family)
      issued.refresh_token = codec.sign('refresh', {
        login,
        expiresAt: this.#families!.expiryOf(family),
        turn: family.turn,
      });
    if (context instanceof RequestContext && !context.answered) context.response.setHeader('Cache-Control', 'no-store');
    return issued;
  }

  #duration(option: string, value: Duration, least: number): number {
    const place = `The \`${option}\` of the guard '${this.#name}'`;
    const milliseconds = toMilliseconds(value, place);
    if (milliseconds >= least) return milliseconds;
    throw new PosternError('E_INVALID_GUARD', `${place} is too short. Give one second or more.`);
  }

  #invalidRefreshToken(): UnauthorizedException {
    return new UnauthorizedException('The refresh token is invalid. Sign in again.', {
      code: 'E_INVALID_REFRESH_TOKEN',
      about: { guard: this.#name },
    });
  }
}

/**
 * A guard for `Authorization: Bearer <jwt>`, with rotating refresh tokens and revocation.
 *
 * @example jwtGuard({ users: entityUsers(User) })
 */
export function jwtGuard(options: JwtGuardOptions): GuardFactory {
  return async (setup) => new JwtGuard(setup, options, await jwtKeys(setup, options));
}
