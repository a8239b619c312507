import { createHash } from 'node:crypto';
import { toMilliseconds } from '../../core/duration.js';
import type { Handle } from '../../core/injection/provider.js';
import { PosternError } from '../../core/postern-error.js';
import type { StateStore } from '../../core/state/state-store.js';
import { clientNetwork } from '../../http/client-network.js';
import type { LoginThrottleOptions } from '../auth-options.js';

/** Counts attempts before their passwords are checked, so that parallel ones cannot outrun the limit. */
export class LoginThrottle {
  readonly #attempts: number;
  readonly #window: number;

  constructor(
    { attempts = 5, window = '1m' }: LoginThrottleOptions,
    private readonly store: Handle<StateStore>,
  ) {
    this.#attempts = attempts;
    this.#window = toMilliseconds(window, "AuthModule's `throttle.window`");
    if (!Number.isInteger(attempts) || attempts < 1 || this.#window < 1) {
      throw new PosternError(
        'E_INVALID_AUTH_OPTIONS',
        '`throttle` needs a whole number of attempts and a window, both above zero. Give `throttle: false` for none.',
      );
    }
  }

  /** Returns the seconds left if the pair is locked out. */
  async count(account: readonly string[], ip: string | undefined): Promise<number | undefined> {
    const { value, expiresAt } = await (await this.store.get()).increment(keyOf(account, ip), 1, this.#window);
    if (value <= this.#attempts) return undefined;
    return Math.max(1, Math.ceil((expiresAt === undefined ? this.#window : expiresAt - Date.now()) / 1000));
  }

  async clear(account: readonly string[], ip: string | undefined): Promise<void> {
    await (await this.store.get()).delete(keyOf(account, ip));
  }
}

/** Hashed, because people type passwords into the wrong field. */
function keyOf(account: readonly string[], ip: string | undefined): string {
  const pair = JSON.stringify([...account, ip && clientNetwork(ip)]);
  return `auth:v1:attempts:${createHash('sha256').update(pair).digest('base64url')}`;
}
