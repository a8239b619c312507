import type { EntityManager, EntityMetadata } from 'typeorm';
import type { Check } from './check.js';
import type { Column } from './column-kind.js';
import { SqlWriter } from './sql-writer.js';

/** Columns that name one row, with their canonical values. */
export type RowKey = readonly (readonly [Column, unknown])[];

/** `undefined` if there is no such row. */
type Finding = boolean | undefined;

interface Probe {
  readonly key: RowKey;
  readonly waiting: { resolve(finding: Finding): void; reject(error: unknown): void }[];
}

/** Rows of one table that are put to one check. */
interface Group {
  readonly entity: EntityMetadata;
  readonly check: Check;
  readonly probes: Map<string, Probe>;
}

/** Within what SQLite allows for the parts of a UNION and for the depth of an expression. */
const MAX_GROUPS = 400;
const MAX_ROWS = 900;
const MAX_ROWS_IN_QUERY = 5000;

/** Text that no collation holds equal to another of its kind. */
const DISTINCT = /^[\da-z-]+$/;

/** Has the database check rows. What is asked in one turn of the event loop goes in one query. */
export class Probes {
  #groups = new Map<string, Group[]>();

  constructor(private readonly manager: EntityManager) {}

  ask(entity: EntityMetadata, key: RowKey, check: Check): Promise<Finding> {
    if (this.#groups.size === 0) void Promise.resolve().then(() => process.nextTick(() => this.#flush()));
    const id = JSON.stringify(key.map(([, value]) => value));
    const writer = new SqlWriter(entity);
    // A row answers only the first key that matches it, so keys that may name the same row are kept apart.
    const apart = key.every(([, value]) => DISTINCT.test(String(value))) ? '' : id;
    const columns = key.map(([column]) => column.databaseName);
    const name = JSON.stringify([entity.tablePath, columns, writer.check(check, 'r'), writer.parameters, apart]);
    const groups = this.#groups.get(name) ?? [];
    this.#groups.set(name, groups);
    let group = groups.at(-1);
    if (!group || group.probes.size >= MAX_ROWS) groups.push((group = { entity, check, probes: new Map() }));
    const probe = group.probes.get(id) ?? { key, waiting: [] };
    group.probes.set(id, probe);
    return new Promise((resolve, reject) => probe.waiting.push({ resolve, reject }));
  }

  #flush(): void {
    const queries: Group[][] = [];
    let rows = Infinity;
    for (const group of [...this.#groups.values()].flat()) {
      rows += group.probes.size;
      if (rows > MAX_ROWS_IN_QUERY || queries.at(-1)!.length === MAX_GROUPS) {
        queries.push([]);
        rows = group.probes.size;
      }
      queries.at(-1)!.push(group);
    }
    this.#groups = new Map();
    // One after another, since a transaction has only one connection.
    void queries.reduce((earlier, groups) => earlier.then(() => this.#answer(groups)), Promise.resolve());
  }

  async #answer(groups: readonly Group[]): Promise<void> {
    const probes = groups.flatMap((group) => [...group.probes.values()]);
    try {
      const rows = await this.#query(groups);
      const findings = new Map(rows.map(({ probe, holds }) => [Number(probe), Number(holds) === 1]));
      probes.forEach(({ waiting }, index) => waiting.forEach((one) => one.resolve(findings.get(index))));
    } catch (error) {
      for (const one of probes.flatMap(({ waiting }) => waiting)) one.reject(error);
    }
  }

  #query(groups: readonly Group[]): Promise<{ probe: unknown; holds: unknown }[]> {
    const writer = new SqlWriter(groups[0]!.entity);
    let index = 0;
    const selects = groups.map(({ entity, check, probes }) => {
      const row = writer.alias();
      const matches = [...probes.values()].map(({ key }) =>
        key.map(([column, value]) => `${writer.column(row, column)} = ${writer.value(column, value)}`).join(' AND '),
      );
      const probe = `CASE ${matches.map((match) => `WHEN ${match} THEN ${index++}`).join(' ')} END`;
      const holds = `CASE WHEN ${writer.check(check, row)} THEN 1 ELSE 0 END`;
      return `SELECT ${probe} AS probe, ${holds} AS holds FROM ${writer.table(entity)} ${row} WHERE ${matches.join(' OR ')}`;
    });
    const { driver } = groups[0]!.entity.dataSource;
    return this.manager.query(...driver.escapeQueryWithParameters(selects.join(' UNION ALL '), writer.parameters));
  }
}
