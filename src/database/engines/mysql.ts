import type { DataSource, DataSourceOptions } from 'typeorm';
import type { DriverError } from '../errors/driver-error.js';
import { keepBigIntegers } from './big-integers.js';
import type { Isolation } from './engine.js';
import { ServerEngine } from './server.js';

type Options = Extract<DataSourceOptions, { type: 'mysql' | 'mariadb' }>;

const SERVER_SHUTDOWN = 1053;
const CONNECTION_KILLED = 1927;
const DEADLOCK = 1213;
const RECORD_CHANGED = 1020;

export function mysqlOptions(options: Options, timeout: number): Options {
  // A DATE has no zone, and would move by a day on its way through a Date.
  return { connectTimeout: timeout, timezone: 'Z', dateStrings: ['DATE'], ...options };
}

export class MysqlEngine extends ServerEngine {
  readonly dialect = 'mysql';
  // PostgreSQL's default. Under REPEATABLE READ a transaction cannot read a table that a store has just created.
  protected readonly greeting = ['SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED'];

  constructor(source: DataSource, timeout: number) {
    super(source, timeout);
    const { type, timezone } = source.options as Options;
    if (timezone === 'Z') this.greeting.push("SET time_zone = '+00:00'");
    keepBigIntegers(source.driver, (result, index) => {
      const first = (result as { insertId?: number | string } | undefined)?.insertId;
      return first ? BigInt(first) + BigInt(index) : undefined;
    });
    // `text` is the only such type that every database has. A migration to narrow the column would drop its data.
    const findChanged = source.driver.findChangedColumns.bind(source.driver);
    source.driver.findChangedColumns = (stored, declared) => {
      const isText = (name: string): boolean =>
        declared.some((column) => column.databaseName === name && source.driver.normalizeType(column) === 'text');
      const narrowed = stored.map((column) =>
        /^(medium|long)text$/.test(column.type) && isText(column.name)
          ? Object.assign(column.clone(), { type: 'text' })
          : column,
      );
      return findChanged(narrowed, declared);
    };
    // The driver learns these on connecting, which is after the first query has been written.
    source.driver.cteCapabilities.enabled = true;
    if (type === 'mariadb')
      Object.assign(source.driver, { _isReturningSqlSupported: { insert: true, delete: true, update: false } });
  }

  begin(isolation: Isolation | undefined): string[] {
    return [...(isolation ? [`SET TRANSACTION ISOLATION LEVEL ${isolation}`] : []), 'START TRANSACTION'];
  }

  /** A `mysql://` address may lead to MariaDB, whose shared locks and catalogue differ. */
  protected override async connected(): Promise<void> {
    const runner = this.createRunner();
    const [row] = (await runner.query('SELECT VERSION() AS version').finally(() => runner.release())) as {
      version: string;
    }[];
    if (/mariadb/i.test(row!.version)) {
      for (const { options } of [this.source, this.source.driver]) Object.assign(options, { type: 'mariadb' });
    }
  }

  protected isDisconnection({ fatal, errno, code = '' }: DriverError): boolean {
    return (
      fatal === true || errno === SERVER_SHUTDOWN || errno === CONNECTION_KILLED || /^(E[A-Z]+$|PROTOCOL_)/.test(code)
    );
  }

  protected override endsTransaction({ errno }: DriverError): boolean {
    return errno === DEADLOCK || errno === RECORD_CHANGED;
  }

  protected destroy(native: unknown): void {
    const connection = native as { destroy(): void; stream: { destroy(): void } };
    connection.destroy();
    connection.stream.destroy();
  }
}
