import { ScopedValue } from '../../core/context/scoped-value.js';
import type { Logger } from '../../core/logging/logger.js';
import type { Engine } from '../engines/engine.js';
import type { Transaction } from './transaction.js';

interface Scope {
  /** Both are missing where the chain steps outside its transactions. */
  engine?: Engine;
  transaction?: Transaction;
  outer: Scope | undefined;
}

/** The transactions that the current chain of calls is in, on every connection of one application. */
export class TransactionScopes {
  readonly #current = new ScopedValue<Scope>();

  constructor(private readonly logger: Logger) {}

  get empty(): boolean {
    return this.#current.get() === undefined;
  }

  enter<T>(engine: Engine, transaction: Transaction, work: () => T): T {
    return this.#current.run({ engine, transaction, outer: this.#current.get() }, work);
  }

  leave<T>(work: () => T): T {
    const outer = this.#current.get();
    return outer?.transaction ? this.#current.run({ outer }, work) : work();
  }

  /** The innermost transaction entered on a connection, which may have ended, and whether the chain has left it since. */
  find(engine: Engine): { transaction: Transaction; left: boolean } | undefined {
    let left = false;
    for (let scope = this.#current.get(); scope; scope = scope.outer) {
      if (scope.engine === engine) return { transaction: scope.transaction!, left };
      left ||= !scope.transaction;
    }
    return undefined;
  }

  /** Hands `callback` to the innermost transaction that is not committed yet. Says whether there was one. */
  defer(callback: () => unknown): boolean {
    for (let scope = this.#current.get(); scope?.transaction; scope = scope.outer) {
      const pending = uncommitted(scope.transaction);
      if (pending) return pending.callbacks.push(callback) > 0;
    }
    return false;
  }

  /** Runs a committed transaction's callbacks, unless one on another connection is still open around it. */
  async settle(transaction: Transaction): Promise<void> {
    for (const callback of transaction.callbacks.splice(0)) {
      try {
        if (!this.defer(callback)) await callback();
      } catch (error) {
        // The caller must not take this for a failure of the transaction, and repeat it.
        this.logger.error({ err: error }, 'An afterCommit callback failed');
      }
    }
  }
}

/** The transaction itself, or after its commit the nearest around it that has not committed. */
export function uncommitted(transaction: Transaction | undefined): Transaction | undefined {
  return transaction?.state === 'committed' ? uncommitted(transaction.parent) : transaction;
}
