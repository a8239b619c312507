import { isDeepStrictEqual } from 'node:util';
import type { EntityMetadata } from 'typeorm';
import { join, negate } from '../../authorization/conditions/clause.js';
import type { UserGate } from '../../authorization/user-gate.js';
import type { Class } from '../../core/injection/token.js';
import { toCheck, type Check } from './check.js';
import { isOfClass } from './subclass-rows.js';

/** What a row must meet to be listed. In a single-table hierarchy each row answers to its own class, as it does alone. */
export async function listCheck(gate: UserGate, ability: string, entity: Class, root: EntityMetadata): Promise<Check> {
  const common = await gate.filter(ability, entity);
  const exceptions: [rows: Check, check: Check][] = [];
  for (const child of root.childEntityMetadatas) {
    if (child.tableType !== 'entity-child' || typeof child.target !== 'function') continue;
    const clause = await gate.filter(ability, child.target as Class);
    if (!isDeepStrictEqual(clause, common)) exceptions.push([isOfClass([child]), toCheck(clause, child)]);
  }
  const others = join('all', [...exceptions.map(([rows]) => negate(rows)), toCheck(common, root)] as Check[]);
  return join('any', [others, ...exceptions.map((parts) => join('all', parts))] as Check[]);
}
