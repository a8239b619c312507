import type { EntityMetadata, ObjectLiteral } from 'typeorm';
import { fieldRule } from '../../authorization/fields/field-rule.js';
import type { Rulebook } from '../../authorization/rulebook.js';
import type { Class } from '../../core/injection/token.js';
import { didYouMean } from '../../core/nearest-name.js';
import type { Relation } from '../../database/authorization/check.js';
import { kindOf, type Column } from '../../database/authorization/column-kind.js';
import { declaredHidden } from '../../database/entities/hidden.decorator.js';
import { invalidList, type ColumnFilter, type ListDefinition, type Sort } from './list-definition.js';

/** Where a declared path leads. */
export interface Target {
  readonly relations: readonly Relation[];
  readonly column: Column;
  /** Each class on the way, with the property that is read of it. */
  readonly steps: readonly (readonly [type: Class, property: string])[];
}

export type Targets = ReadonlyMap<object, Target>;

function follow(root: EntityMetadata, path: string): Target {
  const relations: Relation[] = [];
  const steps: [Class, string][] = [];
  let [entity, holder, within]: [EntityMetadata, unknown, string] = [root, root.target, ''];
  for (const property of path.split('.')) {
    if (typeof holder === 'function') steps.push([holder as Class, property]);
    within += (within && '.') + property;
    const relation = entity.findRelationWithPropertyPath(within);
    holder = relation?.inverseEntityMetadata.target ?? entity.findEmbeddedWithPropertyPath(within)?.type;
    if (!relation) continue;
    relations.push(relation);
    [entity, within] = [relation.inverseEntityMetadata, ''];
  }
  const column = entity.findColumnWithPropertyPathStrict(within);
  if (column && !column.isVirtualProperty && kindOf(column) !== 'opaque') return { relations, column, steps };
  const hint = column
    ? ''
    : didYouMean(
        within,
        entity.columns.map(({ propertyPath }) => propertyPath),
      );
  throw invalidList(root, `names '${path}', which is no stored column with plain values.${hint}`);
}

/** Results that change with a value give that value away, even when no response shows it. */
function refuseOracle(root: EntityMetadata, rules: Rulebook, path: string, { column, steps }: Target): void {
  const hidden = !column.isSelect || steps.some(([type, property]) => declaredHidden(type).includes(property));
  const byRecord = steps.some(([type]) => (rules.policies.find(type)?.methods.get('readableFields')?.arity ?? 0) > 1);
  if (!hidden && !byRecord) return;
  throw invalidList(
    root,
    `filters or sorts by '${path}', which ${hidden ? 'is hidden' : 'a field rule may hide on some records'}. ` +
      `That would reveal it. Say who may use it: { property: '${path}', allow: true } or allow: (user) => ...`,
  );
}

function fitsOperator({ operator = 'eq' }: ColumnFilter<ObjectLiteral>, column: Column): boolean {
  const kind = kindOf(column);
  if (operator === 'null') return true;
  if (operator === 'contains') return kind === 'text' || kind === 'padded';
  return kind !== 'native' && (['eq', 'ne'].includes(operator) || !['enum', 'boolean', 'uuid'].includes(kind));
}

/** Ties every filter and sort to its column, so that a mistake shows on the first request, whatever that asks for. */
export function findTargets(list: ListDefinition<ObjectLiteral>, entity: EntityMetadata, rules: Rulebook): Targets {
  const targets = new Map<object, Target>();
  const add = (entry: Sort<ObjectLiteral>): Target => {
    const target = follow(entity, entry.property);
    if (!entry.allow) refuseOracle(entity, rules, entry.property, target);
    targets.set(entry, target);
    return target;
  };
  for (const [name, filter] of list.filters) {
    if ('property' in filter && !fitsOperator(filter, add(filter).column))
      throw invalidList(
        entity,
        `has the filter '${name}', whose operator does not fit its column. Write it with \`apply\`.`,
      );
  }
  for (const [name, sort] of list.sorts) {
    if (add(sort).relations.length > 0)
      throw invalidList(entity, `sorts '${name}' through a relation. Name a column of ${entity.name} itself.`);
  }
  return targets;
}

/** Whether this user may filter or sort by `entry`. */
export async function mayUse(
  entry: Pick<Sort<ObjectLiteral>, 'allow'>,
  target: Target | undefined,
  rules: Rulebook,
  user: object | null,
): Promise<boolean> {
  if (entry.allow) return entry.allow === true || (await entry.allow(user)) === true;
  for (const [type, property] of target?.steps ?? []) {
    if (!(await fieldRule(rules, 'readableFields', user, type)).permits(property)) return false;
  }
  return true;
}
