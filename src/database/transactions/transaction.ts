import type { QueryResult } from 'typeorm';
import { PosternError } from '../../core/postern-error.js';
import type { Engine, Isolation, Wire } from '../engines/engine.js';
import { Lock } from './lock.js';

/** Where a statement runs. The two differ only on SQLite, for work outside a transaction that holds the one wire. */
export interface Position {
  /** The transaction or savepoint that has the wire. */
  host: Transaction;
  /** The one whose rollback undoes the statement. */
  owner: Transaction | undefined;
}

interface Write {
  sql: string;
  parameters: unknown[] | undefined;
  owner: Transaction | undefined;
  failed?: boolean;
}

/** A transaction, or a savepoint in one. */
export class Transaction {
  state: 'open' | 'committed' | 'rolled back' = 'open';
  readonly callbacks: (() => unknown)[] = [];
  /** Held by each statement, and by a savepoint for its whole life, so that its rollback undoes no sibling's work. */
  readonly #lock: Lock;
  readonly #root: Transaction;
  readonly #depth: number;
  /** The writes on this wire that belong to someone else, to be made again after a rollback. */
  readonly #guests: Write[];
  readonly #firstGuest: number;
  /** The failure after which the database has rolled everything back by itself. */
  #fatal?: unknown;
  #failure?: unknown;

  private constructor(
    private readonly engine: Engine,
    readonly wire: Wire,
    readonly host: Transaction | undefined,
    readonly parent: Transaction | undefined,
    private readonly done: () => void,
  ) {
    this.#lock = new Lock(engine.timeout);
    this.#root = host ? host.#root : this;
    this.#depth = host ? host.#depth + 1 : 0;
    this.#guests = host ? host.#guests : [];
    this.#firstGuest = this.#guests.length;
  }

  /** `done` is called when the transaction has let go of the wire. */
  static async begin(
    engine: Engine,
    wire: Wire,
    isolation: Isolation | undefined,
    done: () => void,
  ): Promise<Transaction> {
    try {
      for (const sql of engine.begin(isolation)) await wire.run(sql);
    } catch (error) {
      await wire.release(true);
      done();
      throw error;
    }
    return new Transaction(engine, wire, undefined, undefined, done);
  }

  /** Whether this, or a transaction that it is part of, has been rolled back. */
  get undone(): boolean {
    return this.state === 'rolled back' || (this.parent?.undone ?? false);
  }

  /** Whether the wire is still this transaction's to use. */
  get live(): boolean {
    return this.state === 'open' && (this.host?.live ?? true);
  }

  isWithin(other: Transaction): boolean {
    return this === other || (this.host?.isWithin(other) ?? false);
  }

  /** Starts a savepoint. Gives `undefined` if this ended while it waited for its turn. */
  async nest(parent: Transaction | undefined): Promise<Transaction | undefined> {
    await this.#lock.acquire();
    if (!this.live) return void this.#lock.release();
    const child = new Transaction(this.engine, this.wire, this, parent, () => this.#lock.release());
    try {
      await this.#send(`SAVEPOINT postern_${child.#depth}`);
    } catch (error) {
      this.#lock.release();
      throw error;
    }
    return child;
  }

  /** Gives `undefined` if this ended while the statement waited for its turn. */
  query(
    sql: string,
    parameters: unknown[] | undefined,
    owner: Transaction | undefined,
  ): Promise<QueryResult | undefined> {
    return this.#lock.hold(async () => {
      if (!this.live) return undefined;
      if (!this.engine.lock || (owner && owner.#outermost() === this.#root) || /^\s*select\b/i.test(sql))
        return this.#send(sql, parameters);
      // Noted first, since a rollback may be queued on the wire before the result is back.
      const write: Write = { sql, parameters, owner };
      this.#guests.push(write);
      return this.#send(sql, parameters).catch((error: unknown) => {
        write.failed = true;
        throw error;
      });
    });
  }

  async commit(): Promise<void> {
    await this.#lock.hold(async () => {
      if (!this.live) throw rolledBack();
      // After a failed statement PostgreSQL answers COMMIT with a rollback, and calls that a success.
      if (this.#failure && this.engine.dialect === 'postgres') {
        const failure = this.#failure;
        await this.#send('SELECT 1').catch(() => Promise.reject(aborted(failure)));
      }
      await this.#send(this.host ? `RELEASE SAVEPOINT postern_${this.#depth}` : 'COMMIT');
      this.state = 'committed';
    });
    this.parent?.callbacks.push(...this.callbacks.splice(0));
    this.done();
  }

  /** It waits for nothing: work that is still under way inside is refused from now on. */
  async rollback(): Promise<void> {
    if (this.state !== 'open') return;
    const { live } = this;
    this.state = 'rolled back';
    try {
      // Queued in one go, so that nothing comes between them.
      if (live && !(this.host && this.#root.#fatal)) await Promise.all(this.#undoing().map((statement) => statement()));
    } catch (error) {
      this.#root.#fatal ??= error;
      if (!this.host) await this.wire.release(true);
    } finally {
      this.done();
    }
  }

  #undoing(): (() => Promise<unknown>)[] {
    const run = (sql: string) => () => this.wire.run(sql);
    const savepoint = `SAVEPOINT postern_${this.#depth}`;
    const guests = this.#guests
      .slice(this.#firstGuest)
      .filter(({ owner, failed }) => !failed && (!owner || owner.#kept()));
    // One that depends on a row which the rollback removed fails, as it would have on another connection.
    const again = guests.map((write) => () => this.wire.run(write.sql, write.parameters).catch(() => {}));
    if (this.host) return [run(`ROLLBACK TO ${savepoint}`), ...again, run(`RELEASE ${savepoint}`)];
    if (again.length === 0) return [run('ROLLBACK')];
    return this.#fatal ? again : [run(`ROLLBACK TO ${savepoint}`), ...again, run('COMMIT')];
  }

  #kept(): boolean {
    return (this.state === 'committed' || this.live) && (this.parent ? this.parent.#kept() : true);
  }

  #outermost(): Transaction {
    return this.parent ? this.parent.#outermost() : this;
  }

  async #send(sql: string, parameters?: unknown[]): Promise<QueryResult> {
    if (this.#root.#fatal) throw aborted(this.#root.#fatal);
    try {
      return await this.wire.run(sql, parameters);
    } catch (error) {
      this.#failure ??= error;
      if (this.wire.endedBy(error)) this.#root.#fatal ??= error;
      throw error;
    }
  }
}

function aborted(cause: unknown): PosternError {
  return new PosternError(
    'E_TRANSACTION_ABORTED',
    'The database gave up this transaction after a failed statement, so nothing of it is saved. To carry on after a failure, run that statement in a nested db.transaction().',
    { cause },
  );
}

export function rolledBack(): PosternError {
  return new PosternError(
    'E_TRANSACTION_CLOSED',
    'This query belongs to a transaction that has been rolled back. Await it inside the transaction, or run it in db.outsideTransaction().',
  );
}
