import type { EntityMetadata } from 'typeorm';
import {
  ALWAYS,
  join,
  negate,
  NEVER,
  type Clause,
  type Comparison,
  type Logic,
  type Test,
} from '../../authorization/conditions/clause.js';
import { invalidCondition } from '../../authorization/conditions/condition.js';
import { didYouMean } from '../../core/nearest-name.js';
import { PosternError } from '../../core/postern-error.js';
import { canonical, kindOf, toStored, type Column } from './column-kind.js';

export type Relation = EntityMetadata['relations'][number];

/** Its values are canonical. */
export type ColumnCheck =
  | { readonly kind: 'null'; readonly column: Column }
  | { readonly kind: 'in'; readonly column: Column; readonly values: readonly unknown[] }
  | { readonly kind: 'compare'; readonly column: Column; readonly operator: Comparison; readonly value: unknown };

export interface RelationCheck {
  readonly kind: 'related';
  readonly relation: Relation;
  readonly check: Check;
}

/** A clause that is tied to an entity's columns and relations. Memory and SQL both start from it, so they agree. */
export type Check = Logic<ColumnCheck | RelationCheck>;

function unsupported(name: string, problem: string): PosternError {
  return new PosternError(
    'E_UNSUPPORTED_CONDITION',
    `${name} ${problem}. Test another column, or decide from the record.`,
  );
}

function columnCheck(test: Test, column: Column, name: string): Check {
  const kind = kindOf(column);
  if (column.isVirtualProperty) throw unsupported(name, 'is not stored');
  if (test.kind === 'null') return { kind: 'null', column };
  if (kind === 'opaque') throw unsupported(name, 'holds JSON or a list, and can be tested for null only');
  const read = (value: unknown): unknown => canonical(column, toStored(column, value));
  if (test.kind === 'in') {
    // A value that the column cannot hold equals nothing. Left to them, databases would each coerce it differently.
    const values = test.values.map(read).filter((value) => value !== undefined);
    return values.length > 0 ? { kind: 'in', column, values } : NEVER;
  }
  if (test.kind !== 'compare') {
    throw invalidCondition(
      `${name} is a column, not a relation. Give a value, or eq, ne, in, notIn, lt, lte, gt or gte.`,
    );
  }
  if (kind === 'enum' || kind === 'boolean' || kind === 'uuid')
    throw unsupported(name, 'has no order that databases share');
  const value = read(test.value);
  if (value === undefined)
    throw invalidCondition(`${name} cannot be ordered against this ${typeof test.value}. Give a value of its type.`);
  return { kind: 'compare', column, operator: test.operator, value };
}

export function isToMany(relation: Relation): boolean {
  return relation.isOneToMany || relation.isManyToMany;
}

function relationCheck(test: Test, relation: Relation, name: string): Check {
  const target = relation.inverseEntityMetadata;
  const { deleteDateColumn: column } = target;
  const exists = (clause: Clause): Check => {
    const check = join('all', [column ? { kind: 'null', column } : ALWAYS, toCheck(clause, target)] as Check[]);
    return check === NEVER ? NEVER : { kind: 'related', relation, check };
  };
  if (isToMany(relation)) {
    if (test.kind === 'some') return exists(test.clause);
    throw invalidCondition(`${name} holds many records. Test it with some, every or none.`);
  }
  if (test.kind === 'one') return exists(test.clause);
  if (test.kind === 'null') return negate(exists(ALWAYS));
  throw invalidCondition(
    `${name} holds one record. Test its fields, as in { ${test.field}: { id } }, or test it for null.`,
  );
}

function fieldCheck(test: Test, entity: EntityMetadata, prefix: string): Check {
  const path = prefix + test.field;
  const name = `${entity.name}.${path}`;
  const relation = entity.findRelationWithPropertyPath(path);
  if (relation) return relationCheck(test, relation, name);
  const column = entity.findColumnWithPropertyPathStrict(path);
  if (column && !column.isVirtual && !test.field.includes('.')) return columnCheck(test, column, name);
  if (test.kind === 'one' && entity.findEmbeddedWithPropertyPath(path)) return toCheck(test.clause, entity, `${path}.`);
  const known = [...entity.columns, ...entity.relations].map(({ propertyPath }) => propertyPath);
  throw invalidCondition(`${name} is no column or relation.${didYouMean(path, known)}`);
}

export function toCheck(clause: Clause, entity: EntityMetadata, prefix = ''): Check {
  if ('parts' in clause)
    return join(
      clause.kind,
      clause.parts.map((part) => toCheck(part, entity, prefix)),
    );
  return 'part' in clause ? negate(toCheck(clause.part, entity, prefix)) : fieldCheck(clause, entity, prefix);
}
