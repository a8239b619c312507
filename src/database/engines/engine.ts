import type { DataSource, QueryResult, QueryRunner, ReplicationMode } from 'typeorm';
import type { Lock } from '../transactions/lock.js';

export type Dialect = 'sqlite' | 'postgres' | 'mysql';

export type Isolation = 'READ UNCOMMITTED' | 'READ COMMITTED' | 'REPEATABLE READ' | 'SERIALIZABLE';

export type Row = Record<string, unknown>;

/** One physical connection. It runs statements in the order in which they were given. */
export interface Wire {
  /** The driver's own connection object. */
  readonly native: unknown;
  run(sql: string, parameters?: unknown[]): Promise<QueryResult>;
  /** Whether this failure has ended the whole transaction, and not only its statement. */
  endedBy(error: unknown): boolean;
  /** A connection that is `broken` is closed rather than used again. */
  release(broken?: boolean): Promise<void>;
}

/** What differs between the databases whose transactions Postern manages. */
export interface Engine {
  readonly dialect: Dialect;
  /** Milliseconds to wait for a connection or a lock. */
  readonly timeout: number;
  /** Present where everybody shares one wire: whoever uses it holds this. */
  readonly lock?: Lock;
  /** A runner of the driver's own class. */
  createRunner(): QueryRunner;
  /** A `spare` wire is for a caller whose transaction already holds one, and so must not queue behind its like. */
  acquire(mode: ReplicationMode, spare: boolean): Promise<Wire>;
  /** The statements that start a transaction. */
  begin(isolation: Isolation | undefined): string[];
  /** The rows of a read that can be answered this instant, outside any transaction. */
  readNow?(sql: string, parameters: unknown[]): Row[] | undefined;
  /** Answers a read from what is committed, while a transaction holds the shared wire. */
  readAside?(sql: string, parameters: unknown[] | undefined): Promise<QueryResult | undefined>;
  close(): Promise<void>;
}

/** Another driver for the same data source: connections of its own, with the same logger and subscribers. */
export function twinDriver(source: DataSource): DataSource['driver'] {
  return new (source.driver.constructor as new (source: DataSource) => DataSource['driver'])(source);
}

/** Makes `run` take one call at a time. */
export function inOrder(run: Wire['run']): Wire['run'] {
  let last: Promise<unknown> = Promise.resolve();
  return (sql, parameters) => {
    const result = last.then(() => run(sql, parameters));
    last = result.catch(() => {});
    return result;
  };
}
