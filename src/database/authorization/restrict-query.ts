import type { EntityMetadata, ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { PosternError } from '../../core/postern-error.js';
import type { Check } from './check.js';
import { SqlWriter } from './sql-writer.js';

type ExpressionMap = SelectQueryBuilder<ObjectLiteral>['expressionMap'];

interface Filter {
  readonly entity: EntityMetadata;
  /** For a SELECT, which names the table by its alias. */
  readonly reading: string;
  /** For an UPDATE or DELETE, which has no alias. */
  writing(): string;
}

/** Keeps the parameters of two filtered queries apart when one is the other's sub-query. */
let queries = 0;

function refused(what: string): PosternError {
  return new PosternError(
    'E_PERMITTED_QUERY',
    `A permitted query cannot ${what}, since its filter would not apply. Use a repository.`,
  );
}

/**
 * TypeORM ANDs this one condition to whatever `where` and `orWhere` have built, and every derived builder starts
 * from a clone of the map. It also assigns the condition when it paginates, so the filter is added on reading.
 */
function pin(map: ExpressionMap, filter: Filter, own: string): void {
  const clone = map.clone.bind(map);
  Object.defineProperties(map, {
    extraAppendedAndWhereCondition: {
      set: (condition: string) => (own = condition),
      get() {
        const writes = !map.aliasNamePrefixingEnabled;
        if (writes && map.mainAlias?.tablePath !== filter.entity.tablePath) throw refused('write to another table');
        const sql = writes ? filter.writing() : filter.reading;
        return own ? `(${own}) AND ${sql}` : sql;
      },
    },
    clone: {
      value() {
        if (map.queryType === 'insert' || map.queryType === 'relation') throw refused(`become ${map.queryType}()`);
        const copy = clone();
        pin(copy, filter, own);
        return copy;
      },
    },
  });
}

/** Limits the query, and all that is derived from it, to the rows that meet the check. */
export function restrictQuery(query: SelectQueryBuilder<ObjectLiteral>, entity: EntityMetadata, check: Check): void {
  const name = `permitted_${queries++}`;
  const reader = new SqlWriter(entity, name);
  const reading = reader.check(check, query.escape(query.alias));
  const writing = (): string => {
    const writer = new SqlWriter(entity, name);
    return writer.check(check, writer.table(entity));
  };
  query.setParameters(reader.parameters);
  pin(query.expressionMap, { entity, reading, writing }, '');
}
