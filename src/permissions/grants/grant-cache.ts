import { LRUCache } from 'lru-cache';
import { ContextKey, currentContext } from '../../core/context/context.js';
import { andThen, isPromise, type MaybePromise } from '../../core/maybe-promise.js';
import type { Holder } from '../holders/holder-types.js';
import type { Store } from '../tables/store.js';
import type { GrantQueries } from './grant-queries.js';
import type { Holdings } from './holdings.js';

/** What one request or job has learnt. */
interface Memo {
  readonly until: number;
  /** Holdings by holder, and the version. */
  readonly answers: Map<string, unknown>;
  /** It wrote in a transaction, so what it reads in one may yet be rolled back. */
  readonly wrote: boolean;
}

const VERSION = 'version';
/** Bounds memory where holders have thousands of permissions each. */
const MOST_NAMES = 1_000_000;

/** Keeps holdings for as long as the version that they were read under is the stored one. */
export class GrantCache {
  readonly #holdings: LRUCache<string, Holdings>;
  readonly #memo = new ContextKey<Memo>('permissions');

  constructor(
    private readonly store: Store,
    private readonly queries: GrantQueries,
    private readonly max: number,
    private readonly recheckAfter: number,
  ) {
    this.#holdings = new LRUCache({
      max,
      maxSize: MOST_NAMES,
      sizeCalculation: ({ roles, permissions }) => 1 + roles.size + permissions.size,
    });
    store.onWrite = () => {
      const context = currentContext();
      const wrote = store.nearTransaction || context?.get(this.#memo)?.wrote === true;
      context?.set(this.#memo, { until: 0, answers: new Map(), wrote });
    };
  }

  of(holder: Holder): MaybePromise<Holdings> {
    const id = `${holder.type.name}\0${holder.key}\0${holder.guard}\0${holder.team ?? ''}`;
    const answers = this.#answers();
    return this.#once(answers, id, () => {
      const kept = this.#holdings.get(id);
      if (!kept) return this.#load(holder, id, answers);
      const version = this.#once(answers, VERSION, () => this.store.version());
      return andThen(version, (stored) => (stored === kept.version ? kept : this.#load(holder, id, answers)));
    });
  }

  #load(holder: Holder, id: string, answers: Memo['answers'] | undefined): MaybePromise<Holdings> {
    return andThen(this.queries.ofHolder(holder), (holdings) => {
      // At its own isolation level a transaction may see half of somebody's write.
      if (!this.store.nearTransaction) this.#holdings.set(id, holdings);
      if (answers && !answers.has(VERSION)) answers.set(VERSION, holdings.version);
      return holdings;
    });
  }

  /** `undefined` where every check must ask. */
  #answers(): Memo['answers'] | undefined {
    const context = currentContext();
    if (!context) return undefined;
    const memo = context.get(this.#memo);
    const wrote = memo?.wrote === true;
    if (wrote && this.store.nearTransaction) return undefined;
    const now = performance.now();
    if (memo && now < memo.until) return memo.answers;
    return context.set(this.#memo, { until: now + this.recheckAfter, answers: new Map(), wrote }).answers;
  }

  /** A read under way is not shared with a transaction, since either may be waiting for the other's connection. */
  #once<T>(answers: Memo['answers'] | undefined, id: string, read: () => MaybePromise<T>): MaybePromise<T> {
    if (!answers) return read();
    const known = answers.get(id) as MaybePromise<T> | undefined;
    if (known !== undefined && !(isPromise(known) && this.store.nearTransaction)) return known;
    if (answers.size > this.max + 1) for (const key of answers.keys()) if (key !== VERSION) answers.delete(key);
    const answer = read();
    if (!isPromise(answer) || !this.store.nearTransaction) answers.set(id, answer);
    if (isPromise(answer)) {
      answer.then(
        (value) => answers.set(id, value),
        () => answers.delete(id),
      );
    }
    return answer;
  }
}
