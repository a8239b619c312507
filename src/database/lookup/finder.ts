import type { DataSource, EntityMetadata, ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { RawSqlResultsToEntityTransformer } from 'typeorm/query-builder/transformer/RawSqlResultsToEntityTransformer.js';
import { BroadcasterResult } from 'typeorm/subscriber/BroadcasterResult.js';
import { andThen, isPromise, type MaybePromise } from '../../core/maybe-promise.js';
import type { RecordFinder, RecordQuery } from '../../http/binding/record-source.js';
import type { Built } from '../connections/data-source.js';
import { isMismatchedValue } from '../errors/constraint-errors.js';
import { read } from '../sql.js';
import type { Backend } from '../transactions/session.js';
import { fitsColumn, keyReader } from './key-value.js';
import { ALIAS, columnOf, parentScope, relationTree } from './record-query.js';

export interface FinderQuery extends RecordQuery {
  /** Columns with `select: false` to load as well. */
  select?: readonly string[];
  /** Whether text must match exactly on MySQL and MariaDB too, whatever the column's collation. Default: true. */
  exact?: boolean;
}

type Builder = SelectQueryBuilder<ObjectLiteral>;
type Load = (parameters: ObjectLiteral) => MaybePromise<ObjectLiteral[]>;

/** Writes the SQL once, and hands the rows to TypeORM's own hydration and listeners. */
function compile(source: DataSource, backend: Backend, builder: Builder, names: string[]): Load {
  const { expressionMap } = builder;
  const markers = Object.fromEntries(names.map((name) => [name, `\0${name}`]));
  const [sql, template] = builder.setParameters(markers).getQueryAndParameters() as [string, unknown[]];
  const slots = template.map((value) => names.find((name) => markers[name] === value));
  const transformer = new RawSqlResultsToEntityTransformer(expressionMap, source.driver, []);
  const runner = source.createQueryRunner();
  // Released, it serves each listener's query by itself and holds no connection.
  void runner.release();

  return (parameters) =>
    andThen(
      read(
        backend,
        sql,
        slots.map((name, index): unknown => (name ? parameters[name] : template[index])),
      ),
      (rows) => {
        if (rows.length === 0) return [];
        const entities = transformer.transform(rows, expressionMap.mainAlias!) as ObjectLiteral[];
        const listeners = new BroadcasterResult();
        runner.broadcaster.broadcastLoadEvent(listeners, expressionMap.mainAlias!.metadata, entities);
        return listeners.promises.length > 0 ? listeners.wait().then(() => entities) : entities;
      },
    );
}

/** Whether loading takes further queries, which only TypeORM's whole path makes. */
function needsBuilder({ expressionMap }: Builder): boolean {
  return (
    expressionMap.relationLoadStrategy === 'query' ||
    expressionMap.aliases.some((alias) => alias.hasMetadata && alias.metadata.relationIds.length > 0)
  );
}

/** Makes the look-up of one entity by one key. */
export function createFinder({ source, backend }: Built, metadata: EntityMetadata, query: FinderQuery): RecordFinder {
  const column = columnOf(metadata, query.key);
  const readKey = keyReader(column, backend?.engine.dialect);
  const relations = relationTree(metadata, query.relations ?? []);
  const scope = query.parent && parentScope(source, metadata, query.parent);
  const isText = /char|text/.test(source.driver.normalizeType(column)) && column.type !== 'uuid';
  const exact = query.exact !== false && isText && backend?.engine.dialect === 'mysql';

  const build = (): Builder => {
    const builder = source.createQueryBuilder<ObjectLiteral>(metadata.target, ALIAS);
    builder.setFindOptions({ relations, withDeleted: query.withDeleted });
    // Guards and policies decide on these records, so they are never served from TypeORM's result cache.
    builder.cache(false);
    for (const name of query.select ?? []) {
      const extra = columnOf(metadata, name);
      if (!extra.isSelect) builder.addSelect(`${ALIAS}.${extra.propertyPath}`);
    }
    const key = `${ALIAS}.${column.propertyPath}`;
    builder.andWhere(`${key} = :key`);
    if (exact)
      builder.andWhere(`CAST(CONVERT( ${key} USING utf8mb4) AS BINARY) = CAST(CONVERT(:key USING utf8mb4) AS BINARY)`);
    scope?.apply(builder);
    if (column.isPrimary && !metadata.hasMultiplePrimaryKeys) return builder;
    // A key that is not unique finds the same record each time.
    for (const primary of metadata.primaryColumns) builder.addOrderBy(`${ALIAS}.${primary.propertyPath}`);
    return builder.expressionMap.joinAttributes.length === 0 ? builder.limit(1) : builder;
  };
  const first = build();
  const load: Load =
    backend && !needsBuilder(first)
      ? compile(source, backend, first, ['key', ...(scope?.names ?? [])])
      : (parameters) => build().setParameters(parameters).getMany();

  return (text, parent) => {
    const value = readKey(text);
    if (value === undefined) return null;
    const key: unknown = source.driver.preparePersistentValue(value, column);
    if (column.transformer && !fitsColumn(column, key)) return null;
    const entities = load(scope ? { key, ...scope.values(parent!) } : { key });
    if (!isPromise(entities)) return entities[0] ?? null;
    return (entities as Promise<ObjectLiteral[]>).then(
      (found) => found[0] ?? null,
      (error: unknown) => (isMismatchedValue(error) ? null : Promise.reject(error)),
    );
  };
}
