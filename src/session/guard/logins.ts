import type { Request } from 'express';
import type { Identity } from '../../auth/guards/guard-driver.js';
import type { Login } from '../../auth/users/revocations.js';
import type { Users } from '../../auth/users/users.js';
import { safeEqual } from '../../core/crypto/safe-equal.js';
import type { Timeouts } from '../session-options.js';
import { digest } from '../state/sealed-store.js';
import { randomToken } from '../state/session-records.js';
import type { LoginEntry, LoginList } from './login-list.js';

/** What a session holds for each guard that has a user. */
export interface SessionLogin {
  readonly subject: string;
  readonly id: string;
  /** When this session got the login. Another guard's later login must not lengthen its life. */
  readonly at: number;
}

export interface Resumed {
  readonly identity: Identity & { login: Login };
  readonly entry: LoginEntry;
}

function sighting({ ip, headers }: Request): Pick<LoginEntry, 'ip' | 'user_agent' | 'seen_at'> {
  return {
    ip: ip?.slice(0, 64) ?? null,
    user_agent: headers['user-agent']?.slice(0, 256) ?? null,
    seen_at: Date.now(),
  };
}

/** The life of one session guard's logins, apart from the sessions and cookies that carry them. */
export class Logins {
  constructor(
    readonly list: LoginList,
    private readonly users: Users,
    private readonly timeouts: Timeouts,
    readonly rememberFor: number,
  ) {}

  /** Gives the value of the remember-me cookie, if one is wanted. */
  async begin(login: Login, request: Request, remember: boolean): Promise<string | undefined> {
    const token = remember ? randomToken() : undefined;
    const now = Date.now();
    await this.list.add({
      login,
      ...sighting(request),
      signed_in_at: now,
      expires_at: now + (token ? Math.max(this.rememberFor, this.timeouts.idle) : this.timeouts.idle),
      remember: token ? digest(token) : null,
    });
    return token && JSON.stringify([login.subject, login.id, token]);
  }

  async fromSession({ subject, id, at }: SessionLogin): Promise<Resumed | undefined> {
    if (at + this.timeouts.absolute <= Date.now()) return undefined;
    return this.#resume(await this.list.find(subject, id));
  }

  async fromCookie(cookie: string): Promise<Resumed | undefined> {
    const [subject, id, token] = JSON.parse(cookie) as [string, string, string];
    const entry = await this.list.find(subject, id);
    if (!entry?.remember || entry.signed_in_at + this.rememberFor <= Date.now()) return undefined;
    return safeEqual(entry.remember, digest(token)) ? this.#resume(entry) : undefined;
  }

  async touch({ login, seen_at, expires_at }: LoginEntry, request: Request): Promise<void> {
    const { touch, idle } = this.timeouts;
    if (Date.now() - seen_at <= touch) return;
    await this.list.amend(login, { ...sighting(request), expires_at: Math.max(expires_at, Date.now() + idle) });
  }

  /** Gives how many it ended. */
  async end(subject: string, matches: (login: Login) => boolean): Promise<number> {
    const ended = await this.list.remove(subject, matches);
    // Others may hold the login too, such as an open socket.
    for (const { login } of ended) await this.users.end(login, this.rememberFor + this.timeouts.absolute);
    return ended.length;
  }

  async #resume(entry: LoginEntry | undefined): Promise<Resumed | undefined> {
    const user = entry && (await this.users.resume(entry.login));
    return entry && user ? { identity: { user, login: entry.login }, entry } : undefined;
  }
}
