import type { QueryResult, ReplicationMode } from 'typeorm';
import { PosternError } from '../../core/postern-error.js';
import type { Engine, Isolation, Wire } from '../engines/engine.js';
import { Lock } from './lock.js';
import { uncommitted, type TransactionScopes } from './scopes.js';
import { rolledBack, Transaction, type Position } from './transaction.js';

/** What the sessions of one connection share. */
export interface Backend {
  readonly engine: Engine;
  readonly scopes: TransactionScopes;
  readonly isOpen: boolean;
  /** Opens the connection, unless it is open. */
  ready(): Promise<unknown> | undefined;
}

const ISOLATIONS: readonly string[] = ['READ UNCOMMITTED', 'READ COMMITTED', 'REPEATABLE READ', 'SERIALIZABLE'];

/**
 * What stands behind one query runner. It sends each statement to the transaction that it started itself,
 * else to that of the calling chain, else to a wire of its own.
 */
export class Session {
  readonly #started: Transaction[] = [];
  #wire?: Promise<Wire>;
  /** Held by whoever has borrowed the wire. */
  #lent?: Lock;
  #lender?: Session;
  #released = false;
  #exclusive = false;

  constructor(
    private readonly backend: Backend,
    private readonly mode: ReplicationMode = 'master',
  ) {}

  /** The innermost transaction that this session started and has not ended. */
  get own(): Transaction | undefined {
    return this.#started.at(-1);
  }

  /** The transaction whose rollback would undo a statement sent now. It may have been rolled back already. */
  get owner(): Transaction | undefined {
    const { own } = this;
    const found = this.backend.scopes.find(this.backend.engine);
    const ambient = found && !found.left ? uncommitted(found.transaction) : undefined;
    return !own || ambient?.isWithin(own) ? ambient : own;
  }

  /** Runs `work` so that other sessions join this one's transaction. */
  within<T>(work: () => T): T {
    const { owner } = this;
    return owner && owner === this.own ? this.backend.scopes.enter(this.backend.engine, owner, work) : work();
  }

  /** Makes this session's transaction use the other's connection, whose settings and locks the caller may rely on. */
  borrowFrom(lender: Session): void {
    if (lender.#released || this.backend.engine.lock) return;
    this.#lender = lender;
    lender.#lent ??= new Lock(this.backend.engine.timeout);
  }

  async native(): Promise<unknown> {
    await this.backend.ready();
    return (this.#position()?.host.wire ?? (await this.#ownWire())).native;
  }

  async query(sql: string, parameters?: unknown[]): Promise<QueryResult> {
    await this.backend.ready();
    for (let position; (position = this.#position());) {
      const result = await position.host.query(sql, parameters, position.owner);
      if (result) return result;
    }
    const { engine } = this.backend;
    if (engine.lock) return this.#queryShared(sql, parameters);
    if (!this.#released) {
      const own = await this.#ownWire();
      return this.#lent ? this.#lent.hold(() => own.run(sql, parameters)) : own.run(sql, parameters);
    }
    // Entities keep the runner that loaded them, for their lazy relations.
    const wire = await this.#acquire();
    return wire.run(sql, parameters).finally(() => wire.release());
  }

  async begin(isolation?: Isolation): Promise<Transaction> {
    if (isolation !== undefined && !ISOLATIONS.includes(isolation)) {
      throw new PosternError(
        'E_DATABASE_CONFIG',
        `${isolation} is not an isolation level. Use one of: ${ISOLATIONS.join(', ')}.`,
      );
    }
    await this.backend.ready();
    let transaction: Transaction | undefined;
    for (let position; !transaction && (position = this.#position());)
      transaction = await position.host.nest(position.owner);
    if (!transaction) {
      const { engine } = this.backend;
      const lender = this.#lender;
      const lock = lender ? lender.#lent : this.#exclusive ? undefined : engine.lock;
      const wire = await (lender ?? this).#ownWire();
      await lock?.acquire();
      transaction = await Transaction.begin(engine, wire, isolation, () => lock?.release());
    }
    this.#started.push(transaction);
    return transaction;
  }

  async commit(): Promise<Transaction> {
    await this.own!.commit();
    return this.#started.pop()!;
  }

  async rollback(): Promise<void> {
    await this.#started.pop()?.rollback();
  }

  /** Keeps everybody else off a shared wire, also between transactions. */
  async exclusively<T>(work: () => Promise<T>): Promise<T> {
    await this.backend.ready();
    const { lock } = this.backend.engine;
    if (!lock || this.#position()) return work();
    return lock.hold(() => {
      this.#exclusive = true;
      return work().finally(() => (this.#exclusive = false));
    });
  }

  async release(): Promise<void> {
    // The next user of the wire must not inherit a transaction.
    while (this.own) await this.rollback();
    const wire = this.#wire;
    this.#wire = undefined;
    this.#released = true;
    await (await wire?.catch(() => undefined))?.release();
  }

  #position(): Position | undefined {
    const { engine, scopes } = this.backend;
    const { owner } = this;
    if (owner && (owner.undone || !owner.live)) throw rolledBack();
    if (!engine.lock) return owner && { host: owner, owner };
    let host = scopes.find(engine)?.transaction;
    while (host && !host.live) host = host.host;
    if (owner && !host?.isWithin(owner)) host = owner;
    return host && { host, owner };
  }

  async #queryShared(sql: string, parameters: unknown[] | undefined): Promise<QueryResult> {
    const { engine } = this.backend;
    const wire = await this.#ownWire();
    if (this.#exclusive) return wire.run(sql, parameters);
    if (/^\s*(begin|savepoint)\b/i.test(sql)) {
      throw new PosternError(
        'E_RAW_TRANSACTION',
        'On SQLite a transaction begun in raw SQL would take in the writes of other requests. Use db.transaction().',
      );
    }
    const read = engine.lock!.held ? await engine.readAside?.(sql, parameters) : undefined;
    return read ?? engine.lock!.hold(() => wire.run(sql, parameters));
  }

  #ownWire(): Promise<Wire> {
    return (this.#wire ??= this.#acquire().catch((error: unknown) => {
      this.#wire = undefined;
      throw error;
    }));
  }

  #acquire(): Promise<Wire> {
    const { engine, scopes } = this.backend;
    return engine.acquire(this.mode, uncommitted(scopes.find(engine)?.transaction)?.live === true);
  }
}
