import type { DataSource, QueryResult, QueryRunner, ReplicationMode } from 'typeorm';
import { detached } from '../../core/context/frame.js';
import { once } from '../../core/once.js';
import { driverError, withoutValues, type DriverError } from '../errors/driver-error.js';
import { databaseUnavailable } from '../errors/unavailable.js';
import { withDeadline } from './deadline.js';
import { inOrder, twinDriver, type Dialect, type Engine, type Isolation, type Wire } from './engine.js';

/** A database across the network: pooled connections, and a 503 when it stops answering. */
export abstract class ServerEngine implements Engine {
  abstract readonly dialect: Dialect;
  /** Runs once on each new connection. */
  protected abstract readonly greeting: readonly string[];
  readonly #greeted = new WeakSet<object>();
  #spare?: DataSource['driver'];
  #probe?: Promise<unknown>;

  constructor(
    protected readonly source: DataSource,
    readonly timeout: number,
  ) {
    const connect = source.driver.connect.bind(source.driver);
    source.driver.connect = async () => {
      await this.#reach(connect());
      await this.#reach(this.connected());
    };
  }

  abstract begin(isolation: Isolation | undefined): string[];

  protected abstract isDisconnection(error: DriverError): boolean;

  protected abstract destroy(native: unknown): void;

  protected async connected(): Promise<void> {}

  protected endsTransaction(_error: DriverError): boolean {
    return false;
  }

  protected encode(parameters: unknown[] | undefined): unknown[] | undefined {
    return parameters;
  }

  createRunner(): QueryRunner {
    return this.source.driver.createQueryRunner('master');
  }

  async acquire(mode: ReplicationMode, spare: boolean): Promise<Wire> {
    const driver = spare ? await this.#openSpare() : this.source.driver;
    const runner = Object.assign(driver.createQueryRunner(mode), { manager: this.source.manager });
    const connecting = detached(() => runner.connect() as Promise<object>);
    const native = await this.#reach(connecting).catch((error: unknown) => {
      connecting.then(() => runner.release()).catch(() => {});
      throw error;
    });
    const wire = this.#createWire(runner, native);
    if (this.#greeted.has(native)) return wire;
    try {
      for (const sql of this.greeting) await wire.run(sql);
    } catch (error) {
      await wire.release(true);
      throw error;
    }
    this.#greeted.add(native);
    return wire;
  }

  async close(): Promise<void> {
    await this.#spare?.disconnect();
  }

  readonly #openSpare = once(async () => {
    const driver = twinDriver(this.source);
    await this.#reach(detached(() => driver.connect()));
    return (this.#spare = driver);
  });

  #reach<T>(attempt: Promise<T>): Promise<T> {
    return withDeadline(attempt, this.timeout).catch((error: unknown) => Promise.reject(databaseUnavailable(error)));
  }

  #createWire(runner: QueryRunner, native: object): Wire {
    let lost: Error | undefined;
    const lose = (cause: unknown): Error => {
      if (!lost) this.destroy(native);
      return (lost ??= databaseUnavailable(cause));
    };
    const run = async (sql: string, parameters?: unknown[]): Promise<QueryResult> => {
      if (lost) throw lost;
      // pg's runner releases itself when its socket fails.
      if (runner.isReleased) throw lose(new Error('The connection was closed.'));
      try {
        return await this.#watch(runner.query(sql, this.encode(parameters), true), lose);
      } catch (error) {
        withoutValues(error);
        throw lost ?? (this.isDisconnection(driverError(error)) ? lose(error) : error);
      }
    };
    return {
      native,
      run: inOrder(run),
      endedBy: (error) => lost !== undefined || this.endsTransaction(driverError(error)),
      async release(broken) {
        if (broken) lose(new Error('The connection was discarded.'));
        await runner.release();
      },
    };
  }

  /** A slow query looks like a frozen server, so one that takes long is kept only while a new connection succeeds. */
  #watch<T>(query: Promise<T>, lose: (cause: unknown) => Error): Promise<T> {
    return new Promise((resolve, reject) => {
      let settled = false;
      const check = async (): Promise<void> => {
        const failure = await (this.#probe ??= detached(() => this.#findFailure()).finally(
          () => (this.#probe = undefined),
        ));
        if (settled) return;
        if (failure) reject(lose(failure));
        else timer = setTimeout(check, this.timeout);
      };
      let timer = setTimeout(check, this.timeout / 5);
      void query.then(resolve, reject).then(() => {
        settled = true;
        clearTimeout(timer);
      });
    });
  }

  async #findFailure(): Promise<unknown> {
    const driver = twinDriver(this.source);
    const connecting = driver.connect();
    connecting.then(() => driver.disconnect()).catch(() => {});
    try {
      return await withDeadline(connecting, this.timeout);
    } catch (error) {
      // A refusal, such as "too many connections", comes from a server that is alive.
      const { severity, sqlState, errno = 0 } = driverError(error);
      return severity || sqlState || errno >= 1000 ? undefined : error;
    }
  }
}
