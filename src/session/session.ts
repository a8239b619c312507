import { Injectable } from '../core/injection/decorators.js';
import { PosternError } from '../core/postern-error.js';
import { currentRequest } from '../http/request-context.js';
import { maskedToken } from './csrf/csrf-token.js';
import { intendedKey } from './forms/redirects.js';
import { DATA, ERRORS, FLASH, OLD_INPUT } from './state/session-keys.js';
import type { SessionState } from './state/session-state.js';
import { localPath } from './web/local-url.js';
import type { WebProps } from './web/page-props.js';
import { sessionClosed } from './web/session-commit.js';
import { WebRequest } from './web/web-request.js';

function current(): WebRequest {
  return WebRequest.require(currentRequest(), 'Session');
}

function writable(): SessionState {
  const web = current();
  if (web.context.response.writableEnded) throw sessionClosed();
  return web.session;
}

/** The value as a later request will read it. */
function asJson(key: string, value: unknown): unknown {
  try {
    return value === undefined ? undefined : JSON.parse(JSON.stringify(value));
  } catch (cause) {
    throw new PosternError('E_SESSION_VALUE', `The value of '${key}' cannot be written as JSON. Store plain data.`, {
      cause,
    });
  }
}

async function flashed<T>(key: string): Promise<T | undefined> {
  const web = current();
  const value = (await web.load()).get<T>(key);
  if (value !== undefined) web.commit.readFlash();
  return value;
}

/** The session of the request in progress. The first read loads it, and changes are saved before the response leaves. */
@Injectable()
export class Session {
  /** A stored or flashed value. To change an object that it gives, `put` it back. */
  get<T = unknown>(key: string): Promise<T | undefined>;
  get<T>(key: string, fallback: T): Promise<T>;
  async get(key: string, fallback?: unknown): Promise<unknown> {
    const stored = (await current().load()).get(DATA + key);
    const value = stored === undefined ? await flashed(FLASH + key) : stored;
    return value === undefined ? fallback : asJson(key, value);
  }

  async has(key: string): Promise<boolean> {
    return (await this.get(key)) !== undefined;
  }

  /** Every value that `put` has stored. */
  async all(): Promise<Record<string, unknown>> {
    return asJson('all', (await current().load()).under(DATA)) as Record<string, unknown>;
  }

  /** Stores a value as JSON. */
  put(key: string, value: unknown): void {
    writable().set(DATA + key, asJson(key, value));
  }

  forget(...keys: string[]): void {
    for (const key of keys) for (const prefix of [DATA, FLASH]) writable().set(prefix + key, undefined);
  }

  /** Reads a value and forgets it. */
  async pull<T = unknown>(key: string): Promise<T | undefined> {
    const value = await this.get<T>(key);
    if (value !== undefined) this.forget(key);
    return value;
  }

  /** Stores a value for the next page alone. */
  flash(key: string, value: unknown): void {
    writable().set(FLASH + key, asJson(key, value));
  }

  /** Keeps the flash data, errors and old input for one more request. */
  reflash(): void {
    current().commit.keepFlash();
  }

  /** The messages of the form that has just failed, by field. */
  async errors(): Promise<WebProps['errors']> {
    return (await flashed(ERRORS)) ?? {};
  }

  /** What was typed into that form. */
  async old(): Promise<WebProps['old']> {
    return (await flashed(OLD_INPUT)) ?? {};
  }

  /** A token for the `_token` field or the `X-XSRF-TOKEN` header. Asking for it starts the session. */
  async csrfToken(): Promise<string> {
    return maskedToken((await current().load()).csrfSecret());
  }

  /** Says where `redirectIntended()` goes. Anything but a path of this application is ignored. */
  setIntendedUrl(url: string): void {
    writable().set(intendedKey(current()), localPath(url));
  }

  /** Gives the session a new id and keeps its values. Call it when the user's privileges change. */
  regenerate(): void {
    writable().renew();
  }

  /** Ends the session and its CSRF token. To sign a user out, use `auth.logout()`, which ends remember-me too. */
  async invalidate(): Promise<void> {
    await current().commit.destroy();
  }
}
