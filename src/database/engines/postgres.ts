import type * as Pg from 'pg';
import type { DataSource, DataSourceOptions } from 'typeorm';
import type { DriverError } from '../errors/driver-error.js';
import type { Isolation } from './engine.js';
import { ServerEngine } from './server.js';

type Options = Extract<DataSourceOptions, { type: 'postgres' }>;

const TIMESTAMP = 1114;
const TIMESTAMP_WITH_ZONE = 1184;
const ORDINARY_TIME = /^[1-9]\d{3}-\d\d-\d\d \d\d:\d\d:\d\d(?:\.\d+)?$/;

/** Digits past the end of the text count as zeros. */
function numberAt(text: string, start: number, digits: number): number {
  let value = 0;
  for (let at = start; at < start + digits; at++)
    value = value * 10 + (at < text.length ? text.charCodeAt(at) - 48 : 0);
  return value;
}

/** Several times faster than the parsers of `Date` and pg, which matters since most rows have a time. */
function ordinaryTime(text: string): Date {
  const day = Date.UTC(numberAt(text, 0, 4), numberAt(text, 5, 2) - 1, numberAt(text, 8, 2));
  const seconds = numberAt(text, 11, 2) * 3600 + numberAt(text, 14, 2) * 60 + numberAt(text, 17, 2);
  return new Date(day + seconds * 1000 + numberAt(text, 20, 3));
}

export function postgresOptions(options: Options, timeout: number): Options {
  return {
    connectTimeoutMS: timeout,
    ...options,
    extra: { keepAlive: true, keepAliveInitialDelayMillis: 10_000, ...(options.extra as object) },
  };
}

function inUtc(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(inUtc);
  return value instanceof Date && value.getUTCFullYear() > 0 ? value.toISOString().replace(/^\+0*/, '') : value;
}

export class PostgresEngine extends ServerEngine {
  readonly dialect = 'postgres';
  protected readonly greeting = ["SET TIME ZONE 'UTC'"];

  constructor(source: DataSource, timeout: number) {
    super(source, timeout);
    // The framework's own SQL names its tables without a schema.
    const { schema } = source.options as Options;
    if (schema) {
      const name = `E'${schema.replace(/['\\]/g, '\\$&')}'`;
      this.greeting.push(
        `SELECT set_config('search_path', quote_ident(${name}) || ', ' || current_setting('search_path'), false)`,
      );
    }
    // pg reads and writes a timestamp without a zone in the zone of the process.
    const { types } = (source.driver as unknown as { postgres: typeof Pg }).postgres;
    const parserOf = types.getTypeParser as (type: number, format?: string) => (text: string) => unknown;
    const parseUtc = (text: string): unknown =>
      ORDINARY_TIME.test(text)
        ? ordinaryTime(text)
        : parserOf(TIMESTAMP_WITH_ZONE)(text.replace(/(?<=\d)( BC)?$/, '+00$1'));
    (source.options.extra as { types?: object }).types ??= {
      getTypeParser: (type: number, format?: string) => (type === TIMESTAMP ? parseUtc : parserOf(type, format)),
    };
  }

  begin(isolation: Isolation | undefined): string[] {
    return [isolation ? `START TRANSACTION ISOLATION LEVEL ${isolation}` : 'START TRANSACTION'];
  }

  protected isDisconnection({ code = '', message = '', severity }: DriverError): boolean {
    if (severity) return /^(08|57P0)/.test(code) && code !== '08P01';
    return /^E[A-Z]+$/.test(code) || /Connection terminated|not queryable/.test(message);
  }

  protected destroy(native: unknown): void {
    // A client that is ending leaves the pool on release, and one with a query under way drops its socket at once.
    (native as Pg.Client).end().catch(() => {});
  }

  protected override encode(parameters: unknown[] | undefined): unknown[] | undefined {
    return Array.isArray(parameters) ? parameters.map(inUtc) : parameters;
  }
}
