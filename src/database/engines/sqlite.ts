import { setTimeout as sleep } from 'node:timers/promises';
import type { Database as Native } from 'better-sqlite3';
import {
  SelectQueryBuilder,
  type DataSource,
  type DataSourceOptions,
  type ObjectLiteral,
  type QueryResult,
  type QueryRunner,
} from 'typeorm';
import { once } from '../../core/once.js';
import { driverError, withoutValues } from '../errors/driver-error.js';
import { databaseBusy, databaseUnavailable } from '../errors/unavailable.js';
import { Lock } from '../transactions/lock.js';
import { keepBigIntegers } from './big-integers.js';
import { inOrder, twinDriver, type Engine, type Row, type Wire } from './engine.js';
import { Statements } from './sqlite-statements.js';

type Options = Extract<DataSourceOptions, { type: 'better-sqlite3' }>;
type Driver = DataSource['driver'];

export function sqliteOptions(options: Options): Options {
  return {
    enableWAL: !options.readonly,
    ...options,
    // The driver blocks the event loop while it waits for another process, so the engine does the waiting.
    timeout: 2,
    prepareDatabase(native: Native) {
      // With the driver's default, a power cut can undo a commit in WAL mode.
      native.pragma('synchronous = FULL');
      return options.prepareDatabase?.(native);
    },
  };
}

/** A transaction holds the whole database, which is all that a row lock could ask for. */
class LockFreeQueryBuilder extends SelectQueryBuilder<ObjectLiteral> {
  protected override createLockExpression(): string {
    return '';
  }
}

/** One handle for everybody, taken in turns, and a second that reads while a transaction has the first. */
export class SqliteEngine implements Engine {
  readonly dialect = 'sqlite';
  readonly lock: Lock;
  #statements?: Statements;
  #wire?: Wire;
  #reader?: Driver;

  constructor(
    private readonly source: DataSource,
    readonly timeout: number,
  ) {
    this.lock = new Lock(timeout);
    const { driver } = source;
    const connect = driver.connect.bind(driver);
    driver.connect = async () => {
      await this.#patiently(connect).catch((error: unknown) => Promise.reject(databaseUnavailable(error)));
      this.#statements = statementsOf(driver);
      this.#wire = this.#createWire(this.#statements);
    };

    const normalize = driver.normalizeType.bind(driver);
    driver.normalizeType = (column) => {
      // Only a column declared as INTEGER can count up, and it has 64 bits.
      const counts = (column as { generationStrategy?: string }).generationStrategy === 'increment';
      return counts && column.type === 'bigint' ? 'integer' : normalize(column);
    };
    keepBigIntegers(driver, (last, index, count) =>
      last ? BigInt(last as string) - BigInt(count - 1 - index) : undefined,
    );

    const build = source.createQueryBuilder.bind(source) as (...parameters: unknown[]) => object;
    source.createQueryBuilder = (...parameters: unknown[]) =>
      Object.setPrototypeOf(build(...parameters), LockFreeQueryBuilder.prototype) as never;
  }

  createRunner(): QueryRunner {
    const { driver } = this.source;
    return new (driver.createQueryRunner('master').constructor as new (driver: Driver) => QueryRunner)(driver);
  }

  async acquire(): Promise<Wire> {
    return this.#wire!;
  }

  begin(): string[] {
    // A transaction that took the write lock only at its first write could not wait for another process.
    const begin = (this.source.options as Options).readonly ? 'BEGIN' : 'BEGIN IMMEDIATE';
    return [begin, 'SAVEPOINT postern_0'];
  }

  readNow(sql: string, parameters: unknown[]): Row[] | undefined {
    const { logger, subscribers, options } = this.source;
    if (!this.#statements || this.#statements.native.inTransaction) return undefined;
    if (subscribers.some((subscriber) => 'beforeQuery' in subscriber || 'afterQuery' in subscriber)) return undefined;
    const slow = options.maxQueryExecutionTime;
    const start = slow ? performance.now() : 0;
    let rows: Row[];
    try {
      const statement = this.#statements.get(sql);
      if (!statement.readonly) return undefined;
      rows = statement.all(...parameters);
    } catch {
      // The ordinary path waits for a busy file, and reports anything else.
      return undefined;
    }
    logger.logQuery(sql, parameters);
    if (slow && performance.now() - start > slow) logger.logQuerySlow(performance.now() - start, sql, parameters);
    return rows;
  }

  async readAside(sql: string, parameters: unknown[] | undefined): Promise<QueryResult | undefined> {
    if (!this.#statements?.native.inTransaction || this.#statements.native.memory || !/^\s*(select|with)\b/i.test(sql))
      return undefined;
    try {
      const { statements, runner } = await this.#openReader();
      return statements.get(sql).readonly ? await runner.query(sql, parameters, true) : undefined;
    } catch {
      // A temporary, attached or uncommitted table is known to the first handle alone.
      return undefined;
    }
  }

  async close(): Promise<void> {
    await this.#reader?.disconnect();
  }

  readonly #openReader = once(async () => {
    const driver = twinDriver(this.source);
    await driver.connect();
    this.#reader = driver;
    const statements = statementsOf(driver);
    return { statements, runner: this.#runnerOn(statements) };
  });

  #runnerOn(statements: Statements): QueryRunner {
    return Object.assign(this.createRunner(), {
      manager: this.source.manager,
      getStmt: (sql: string) => statements.get(sql),
    });
  }

  #createWire(statements: Statements): Wire {
    const { native } = statements;
    const runner = this.#runnerOn(statements);
    return {
      native,
      run: inOrder((sql, parameters) => this.#patiently(() => runner.query(sql, parameters, true))),
      endedBy: () => !native.inTransaction,
      async release(broken) {
        if (broken && native.inTransaction) native.exec('ROLLBACK');
      },
    };
  }

  async #patiently<T>(attempt: () => Promise<T>): Promise<T> {
    const deadline = performance.now() + this.timeout;
    for (;;) {
      try {
        return await attempt();
      } catch (error) {
        const { code = '' } = driverError(withoutValues(error));
        if (/^SQLITE_(IOERR|FULL|CANTOPEN)/.test(code)) throw databaseUnavailable(error);
        if (!code.startsWith('SQLITE_BUSY')) throw error;
        if (performance.now() > deadline) throw databaseBusy(error);
        await sleep(1 + Math.random() * 15);
      }
    }
  }
}

function statementsOf(driver: Driver): Statements {
  return new Statements((driver as Driver & { databaseConnection: Native }).databaseConnection);
}
