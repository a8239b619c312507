import type { Handle } from '../../../core/injection/provider.js';
import type { StateStore } from '../../../core/state/state-store.js';

/** The refresh tokens of one login. It holds only counters and times, so nothing in the store is a token. */
export interface Family {
  /** The place of the one token that has not been used. */
  turn: number;
  /** When the tokens before it were used, the latest first, for as long as their grace lasts. */
  used: number[];
  endsAt: number;
}

/** In milliseconds. */
export interface RefreshTimes {
  expiresIn: number;
  maxAge: number;
  grace: number;
  clockTolerance: number;
}

const MAX_IN_GRACE = 16;

const keyOf = (login: string): string => `auth:v1:refresh:${login}`;

/** Rotates refresh tokens, atomically across processes. */
export class RefreshFamilies {
  constructor(
    private readonly store: Handle<StateStore>,
    readonly times: RefreshTimes,
  ) {}

  async start(login: string): Promise<Family> {
    const family = { turn: 0, used: [], endsAt: Date.now() + this.times.maxAge };
    await (await this.store.get()).set(keyOf(login), JSON.stringify(family), this.#ttl());
    return family;
  }

  /** Spends the token at `turn`. Within its grace a spent token gets the family as it stands. */
  async rotate(login: string, turn: number | undefined): Promise<Family | 'ended' | 'reused'> {
    const store = await this.store.get();
    for (;;) {
      const stored = await store.get(keyOf(login));
      if (stored === undefined || turn === undefined) return 'ended';
      const family = JSON.parse(stored) as Family;
      const now = Date.now();
      if (now >= family.endsAt) return 'ended';
      const inGrace = (usedAt: number | undefined): boolean =>
        usedAt !== undefined && Math.abs(now - usedAt) < this.times.grace;
      if (turn !== family.turn) return inGrace(family.used[family.turn - turn - 1]) ? family : 'reused';
      const used = [now, ...family.used].slice(0, Math.min(family.used.findLastIndex(inGrace) + 2, MAX_IN_GRACE));
      const next = { ...family, turn: turn + 1, used };
      if (await store.swap(keyOf(login), stored, JSON.stringify(next), this.#ttl())) return next;
    }
  }

  async end(login: string): Promise<void> {
    await (await this.store.get()).delete(keyOf(login));
  }

  /** When a token issued now expires, in seconds since 1970. */
  expiryOf({ endsAt }: Family): number {
    return Math.ceil(Math.min(Date.now() + this.times.expiresIn, endsAt) / 1000);
  }

  #ttl(): number {
    const { expiresIn, grace, clockTolerance } = this.times;
    return expiresIn + grace + clockTolerance + 1000;
  }
}
