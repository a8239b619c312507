import { randomUUID } from 'node:crypto';
import type { Database } from '../../database/database.js';
import type { Sql, SqlValue } from '../../database/sql.js';
import type { QueueBackend, Reservation, StoredFailure, StoredJob } from '../queue-backend.js';
import { JOBS, JOBS_SCHEMA } from './database-schema.js';

interface Row extends StoredJob {
  seq: number | string;
  failures: number;
  interruptions: number;
  dispatched_at: number | string;
  failed_at: number | string;
  error: string;
}

/** Enough that workers which race for the first rarely have to ask again. */
const CANDIDATES = 10;
const FAILED = '"available_at" IS NULL';

function stored({ id, queue, name, body }: Row): StoredJob {
  return { id, queue, name, body };
}

/** Every change is one conditional statement, so workers need no locks and a dead one holds none. */
export class DatabaseBackend implements QueueBackend {
  readonly connection: string;

  constructor(
    private readonly database: Database,
    connection: string | undefined,
  ) {
    this.connection = database.connections.named(connection).name;
  }

  async push(job: StoredJob, delay: number): Promise<void> {
    const now = Date.now();
    await (await this.#sql()).insert(JOBS, { ...job, dispatched_at: now, available_at: now + delay });
  }

  async reserve(queues: readonly string[] | undefined, lease: number): Promise<Reservation | undefined> {
    for (const queue of queues ?? [undefined]) {
      for (let due = await this.#due(queue); due.length > 0; due = await this.#due(queue)) {
        for (const { seq } of due) {
          const reservation = await this.#claim(seq, lease);
          if (reservation) return reservation;
        }
      }
    }
    return undefined;
  }

  async size(queue: string | undefined): Promise<number> {
    const [row] = await this.#rows<{ total: unknown }>(
      `SELECT COUNT(*) AS "total" FROM "${JOBS}" WHERE "available_at" IS NOT NULL${queue ? ' AND "queue" = ?' : ''}`,
      queue ? [queue] : [],
    );
    return Number(row!.total);
  }

  async failures(limit: number): Promise<StoredFailure[]> {
    const rows = await this.#rows(
      `SELECT * FROM "${JOBS}" WHERE ${FAILED} ORDER BY "failed_at" DESC, "seq" DESC LIMIT ${Number(limit)}`,
    );
    return rows.map((row) => ({ ...stored(row), error: row.error, failedAt: Number(row.failed_at) }));
  }

  async failedIds(): Promise<string[]> {
    const rows = await this.#rows(`SELECT "id" FROM "${JOBS}" WHERE ${FAILED} ORDER BY "failed_at", "seq"`);
    return rows.map(({ id }) => id);
  }

  retry(id: string): Promise<boolean> {
    return this.#change(
      `UPDATE "${JOBS}" SET "available_at" = ?, "failures" = 0, "interruptions" = 0, "failed_at" = NULL, "error" = NULL
        WHERE "id" = ? AND ${FAILED}`,
      [Date.now(), id],
    );
  }

  forget(id: string): Promise<boolean> {
    return this.#change(`DELETE FROM "${JOBS}" WHERE "id" = ? AND ${FAILED}`, [id]);
  }

  #due(queue: string | undefined): Promise<Pick<Row, 'seq'>[]> {
    return this.#rows(
      `SELECT "seq" FROM "${JOBS}" WHERE "available_at" <= ?${queue ? ' AND "queue" = ?' : ''}
        ORDER BY "available_at", "seq" LIMIT ${CANDIDATES}`,
      queue ? [Date.now(), queue] : [Date.now()],
    );
  }

  async #claim(seq: Row['seq'], lease: number): Promise<Reservation | undefined> {
    const [token, now] = [randomUUID(), Date.now()];
    // A token that is still there belongs to a worker that vanished. MySQL assigns from left to right, so it is read first.
    const claimed = await this.#change(
      `UPDATE "${JOBS}" SET "interruptions" = "interruptions" + CASE WHEN "lease_token" IS NULL THEN 0 ELSE 1 END,
        "lease_token" = ?, "available_at" = ? WHERE "seq" = ? AND "available_at" <= ?`,
      [token, now + lease, seq, now],
    );
    if (!claimed) return undefined;
    const held = 'WHERE "seq" = ? AND "lease_token" = ?';
    const [row] = await this.#rows(`SELECT * FROM "${JOBS}" ${held}`, [seq, token]);
    if (!row) return undefined;

    const set = (assignments: string, ...values: SqlValue[]): Promise<boolean> =>
      this.#change(`UPDATE "${JOBS}" SET ${assignments} ${held}`, [...values, seq, token]);
    return {
      ...stored(row),
      dispatchedAt: Number(row.dispatched_at),
      failures: row.failures,
      interruptions: row.interruptions,
      renew: () => set('"available_at" = ?', Date.now() + lease),
      complete: async () => void (await this.#change(`DELETE FROM "${JOBS}" ${held}`, [seq, token])),
      release: async (delay, failure) => {
        const failures = row.failures + Number(failure);
        await set('"lease_token" = NULL, "available_at" = ?, "failures" = ?', Date.now() + delay, failures);
      },
      fail: (error) =>
        set('"lease_token" = NULL, "available_at" = NULL, "failed_at" = ?, "error" = ?', Date.now(), error),
    };
  }

  async #rows<T = Row>(statement: string, values: SqlValue[] = []): Promise<T[]> {
    return (await this.#sql()).rows<T>(statement, values);
  }

  async #change(statement: string, values: SqlValue[]): Promise<boolean> {
    return (await (await this.#sql()).run(statement, values)) > 0;
  }

  async #sql(): Promise<Sql> {
    return this.database.sql(this.connection, JOBS_SCHEMA);
  }
}
