import { andThen, type MaybePromise } from '../../core/maybe-promise.js';
import type { Handle } from '../../core/injection/provider.js';
import type { StateStore } from '../../core/state/state-store.js';

/** One sign-in of one user. It is plain JSON and no secret: a guard keeps it inside its token, session or cookie. */
export interface Login {
  readonly id: string;
  /** The user provider's name. */
  readonly provider: string;
  /** The user's id. */
  readonly subject: string;
  /** The user's generation when the login began. Logging out everywhere starts a later one. */
  readonly generation: number;
  readonly fingerprint?: string;
}

type Owner = Pick<Login, 'provider' | 'subject'>;

interface Cutoff {
  generation: number;
  /** The id of the one earlier login that lives on. */
  kept?: string;
}

const FIRST: Cutoff = { generation: 0 };

const userKey = ({ provider, subject }: Owner): string => `auth:v1:user:${encodeURIComponent(provider)}:${subject}`;
const endedKey = (id: string): string => `auth:v1:ended:${id}`;
const read = (stored: string | undefined): Cutoff => (stored === undefined ? FIRST : (JSON.parse(stored) as Cutoff));
const survives = (login: Login, { generation, kept }: Cutoff): boolean =>
  login.generation >= generation || login.id === kept;

/** Knows which logins have ended. It compares generations and not times, so no clock can let a login slip through. */
export class Revocations {
  constructor(private readonly store: Handle<StateStore>) {}

  async generation(owner: Owner): Promise<number> {
    return read(await (await this.store.get()).get(userKey(owner))).generation;
  }

  isLive(login: Login): MaybePromise<boolean> {
    return andThen(this.store.get(), (store) =>
      andThen(
        store.getMany([endedKey(login.id), userKey(login)]),
        ([ended, cutoff]) => ended === undefined && survives(login, read(cutoff)),
      ),
    );
  }

  async end(id: string, ttl: number | undefined): Promise<void> {
    await (await this.store.get()).set(endedKey(id), '1', ttl);
  }

  async endAll(owner: Owner, keep: Login | undefined): Promise<void> {
    const store = await this.store.get();
    const key = userKey(owner);
    for (;;) {
      const stored = await store.get(key);
      const before = read(stored);
      const next = JSON.stringify({
        // Starting from the time keeps generations rising even after a store has lost its data.
        generation: Math.max(before.generation + 1, Date.now()),
        // A login that was ended a moment ago must not save itself.
        kept: keep && survives(keep, before) ? keep.id : undefined,
      } satisfies Cutoff);
      if (await (stored === undefined ? store.add(key, next) : store.swap(key, stored, next))) return;
    }
  }
}
