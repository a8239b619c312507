import type { QueryRunner, TableIndexOptions } from 'typeorm';
import { Blueprint } from './blueprint.js';

/**
 * Changes tables in a way that runs on SQLite, PostgreSQL, MySQL and MariaDB alike.
 *
 * @example
 * await new SchemaBuilder(queryRunner).create('posts', (table) => {
 *   table.id();
 *   table.string('title', 150);
 *   table.integer('userId').references('users', { onDelete: 'CASCADE' });
 * });
 */
export class SchemaBuilder {
  constructor(private readonly runner: QueryRunner) {}

  async create(name: string, define: (table: Blueprint) => unknown): Promise<void> {
    const { Table } = await import('typeorm');
    const { columns, indices, foreignKeys } = this.#describe(define);
    const uniques = indices.filter((index) => this.#isConstraint(index));
    const table = new Table({
      name: this.#path(name),
      columns,
      foreignKeys,
      uniques,
      indices: indices.filter((index) => !uniques.includes(index)),
    });
    await this.runner.createTable(table);
  }

  /** Adds columns, indexes and foreign keys to a table that exists. */
  async alter(name: string, define: (table: Blueprint) => unknown): Promise<void> {
    const { TableColumn, TableForeignKey, TableIndex, TableUnique } = await import('typeorm');
    const { columns, indices, foreignKeys } = this.#describe(define);
    const path = this.#path(name);
    for (const column of columns) await this.runner.addColumn(path, new TableColumn(column));
    for (const index of indices) {
      if (this.#isConstraint(index)) await this.runner.createUniqueConstraint(path, new TableUnique(index));
      else await this.runner.createIndex(path, new TableIndex(index));
    }
    for (const key of foreignKeys) await this.runner.createForeignKey(path, new TableForeignKey(key));
  }

  async dropColumns(table: string, ...columns: string[]): Promise<void> {
    const path = this.#path(table);
    const keys = (await this.runner.getTable(path))?.foreignKeys ?? [];
    for (const key of keys) {
      if (key.columnNames.some((name) => columns.includes(name))) await this.runner.dropForeignKey(path, key);
    }
    for (const column of columns) await this.runner.dropColumn(path, column);
  }

  /** Drops the tables that exist, in the order given. */
  async drop(...tables: string[]): Promise<void> {
    for (const table of tables) await this.runner.dropTable(this.#path(table), true);
  }

  #describe(define: (table: Blueprint) => unknown): Blueprint {
    const blueprint = new Blueprint(this.runner.dataSource.driver);
    define(blueprint);
    return blueprint;
  }

  /** As for `unique: true` on an entity: a constraint, but an index on MySQL. */
  #isConstraint(index: TableIndexOptions): boolean {
    return index.isUnique === true && !['mysql', 'mariadb'].includes(this.runner.dataSource.options.type);
  }

  #path(table: string): string {
    const { schema } = this.runner.dataSource.options as { schema?: string };
    return schema && !table.includes('.') ? `${schema}.${table}` : table;
  }
}
