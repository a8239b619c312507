import type { DataSource, EntityManager, QueryResult, QueryRunner, ReplicationMode } from 'typeorm';
import { TransactionNotStartedError } from 'typeorm';
import type { Isolation } from '../engines/engine.js';
import { withMillisecondStamps } from '../engines/milliseconds.js';
import { Session, type Backend } from './session.js';

/** A query runner of the driver's own class, whose statements and transactions go through a session. */
export interface ManagedRunner extends QueryRunner {
  readonly session: Session;
  /** Runs `work` in a transaction that the whole chain of calls follows. With `last`, the runner is then released. */
  transact<T>(work: (manager: EntityManager) => T | Promise<T>, isolation?: Isolation, last?: boolean): Promise<T>;
}

type RunnerClass = new (driver: DataSource['driver'], mode: ReplicationMode) => Omit<QueryRunner, keyof Overridden>;
type Overridden = Pick<
  QueryRunner,
  | 'isTransactionActive'
  | 'connect'
  | 'query'
  | 'release'
  | 'startTransaction'
  | 'commitTransaction'
  | 'rollbackTransaction'
>;

/** Every query of TypeORM asks the data source for a runner, so this is how all of them follow the transaction. */
export function manageRunners(source: DataSource, backend: Backend): void {
  const { engine, scopes } = backend;

  class Runner extends (engine.createRunner().constructor as RunnerClass) {
    readonly session: Session;

    constructor(mode: ReplicationMode) {
      super(source.driver, mode);
      this.session = new Session(backend, mode);
    }

    get isTransactionActive(): boolean {
      return this.session.owner !== undefined;
    }

    set isTransactionActive(_ignored: boolean) {}

    connect(): Promise<unknown> {
      return this.session.native();
    }

    async query(sql: string, parameters?: unknown[], structured = false): Promise<unknown> {
      const result: QueryResult = await this.session.query(withMillisecondStamps(sql, engine.dialect), parameters);
      return structured ? result : result.raw;
    }

    release(): Promise<void> {
      return this.session.release();
    }

    async startTransaction(isolation = source.options.isolationLevel as Isolation | undefined): Promise<void> {
      await this.broadcaster.broadcast('BeforeTransactionStart');
      await this.session.begin(isolation);
      await this.broadcaster.broadcast('AfterTransactionStart');
    }

    async commitTransaction(last = false): Promise<void> {
      const { own } = this.session;
      if (!own) throw new TransactionNotStartedError();
      await scopes.enter(engine, own, () => this.broadcaster.broadcast('BeforeTransactionCommit'));
      await this.session.commit();
      // Callbacks that need a connection must not wait for a pool full of finished transactions.
      if (last) await this.release();
      await scopes.settle(own);
      await this.broadcaster.broadcast('AfterTransactionCommit');
    }

    async rollbackTransaction(): Promise<void> {
      if (!this.session.own) throw new TransactionNotStartedError();
      await this.broadcaster.broadcast('BeforeTransactionRollback').finally(() => this.session.rollback());
      await this.broadcaster.broadcast('AfterTransactionRollback');
    }

    async transact<T>(
      work: (manager: EntityManager) => T | Promise<T>,
      isolation?: Isolation,
      last = false,
    ): Promise<T> {
      let transaction;
      try {
        await this.startTransaction(isolation);
        transaction = this.session.own!;
        const result = await scopes.enter(engine, transaction, async () => work(this.manager));
        await this.commitTransaction(last);
        return result;
      } catch (error) {
        if (transaction?.state === 'open') await this.rollbackTransaction().catch(() => {});
        if (last) await this.release();
        throw error;
      }
    }
  }

  source.createQueryRunner = (mode = 'master') => {
    const runner = new Runner(mode) as unknown as ManagedRunner;
    source.createEntityManager(runner);
    return runner;
  };
}
