import type { DataSource, EntityMetadata, ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { PosternError } from '../../core/postern-error.js';
import type { Check } from './check.js';
import { SqlWriter } from './sql-writer.js';

type ExpressionMap = SelectQueryBuilder<ObjectLiteral>['expressionMap'];
type MapClass = new (source: DataSource) => Omit<ExpressionMap, typeof CONDITION | 'clone'> & { clone(): object };

interface Filter {
  readonly entity: EntityMetadata;
  /** For a SELECT, which names the table by its alias. */
  readonly reading: string;
  /** For an UPDATE or DELETE, which has no alias. */
  writing(): string;
}

const CONDITION = 'extraAppendedAndWhereCondition';
const BILLION = 1e9;
let named = 0;

/**
 * A new name each time keeps the parameters of two filtered queries apart when one is the other's sub-query.
 * It is a number, since any other new key would give V8 a new hidden class for each query.
 */
function parameterName(): string {
  return String(BILLION + (named++ % BILLION));
}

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
function pinnedClass(Base: MapClass) {
  return class Pinned extends Base {
    /** What TypeORM has assigned. Its constructor does so before a field could exist. */
    declare private own: string;
    readonly #filter: Filter;

    constructor(map: object, filter: Filter) {
      super(filter.entity.dataSource);
      this.#filter = filter;
      // Should TypeORM come to define it as a field, that field would hide the filter.
      Reflect.deleteProperty(this, CONDITION);
      Object.assign(this, map);
    }

    get [CONDITION](): string {
      const [filter, own] = [this.#filter, this.own];
      const writes = !this.aliasNamePrefixingEnabled;
      if (writes && this.mainAlias?.tablePath !== filter.entity.tablePath) throw refused('write to another table');
      const sql = writes ? filter.writing() : filter.reading;
      return own ? `(${own}) AND ${sql}` : sql;
    }

    set [CONDITION](condition: string) {
      this.own = condition;
    }

    override clone(): object {
      if (this.queryType === 'insert' || this.queryType === 'relation') throw refused(`become ${this.queryType}()`);
      return new Pinned(Object.assign(super.clone(), { [CONDITION]: this.own }), this.#filter);
    }
  };
}

/** Made from the first map, so that importing this file does not load TypeORM. */
let PinnedMap: ReturnType<typeof pinnedClass> | undefined;

/** Limits the query, and all that is derived from it, to the rows that meet the check. */
export function restrictQuery(query: SelectQueryBuilder<ObjectLiteral>, entity: EntityMetadata, check: Check): void {
  const names: string[] = [];
  const nameOf = (position: number): string => (names[position] ??= parameterName());
  const reader = new SqlWriter(entity, nameOf);
  const reading = reader.check(check, query.escape(query.alias));
  const writing = (): string => {
    const writer = new SqlWriter(entity, nameOf);
    return writer.check(check, writer.table(entity));
  };
  query.setParameters(reader.parameters);
  const { expressionMap } = query;
  PinnedMap ??= pinnedClass(expressionMap.constructor as MapClass);
  Object.assign(query, { expressionMap: new PinnedMap(expressionMap, { entity, reading, writing }) });
}
