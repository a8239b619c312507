import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { isToMany } from '../../database/authorization/check.js';
import type { Keyset, Position } from './keyset.js';

export interface Rows<T> {
  records: T[];
  positions: Position[];
  /** Whether further rows follow in the keyset's direction. */
  more: boolean;
}

function repeatsRows({ expressionMap: map }: SelectQueryBuilder<ObjectLiteral>): boolean {
  const sources = map.aliases.filter(({ type }) => type === 'from');
  return sources.length > 1 || map.joinAttributes.some(({ relation }) => !relation || isToMany(relation));
}

/** Loads one page in one query, or in two where a join repeats rows and a limit would cut through a record. */
export async function fetchRows<T extends ObjectLiteral>(
  query: SelectQueryBuilder<T>,
  keyset: Keyset,
  { size, offset, after }: { size: number; offset?: number; after?: Position },
): Promise<Rows<T>> {
  const page = query
    .clone()
    .offset(offset || undefined)
    .limit(size + 1);
  page.expressionMap.orderBys = keyset.order;
  if (after) page.andWhere(keyset.after(page, after));

  if (!repeatsRows(query)) {
    const { entities, raw } = await keyset.select(page).getRawAndEntities<Record<string, string>>();
    const positions = raw.slice(0, size).map((row) => keyset.positionOf(row));
    return { records: entities.slice(0, size), positions, more: raw.length > size };
  }

  keyset.select(page.select([]));
  for (const column of keyset.columns) page.addGroupBy(column);
  const raw = await page.getRawMany<Record<string, string>>();
  const positions = raw.slice(0, size).map((row) => keyset.positionOf(row));
  if (positions.length === 0) return { records: [], positions, more: false };

  const load = query.clone();
  // The query's own order comes after a total one, so it arranges the joined rows only.
  load.expressionMap.orderBys = { ...keyset.order, ...query.expressionMap.orderBys };
  const records = await load.andWhere(keyset.among(load, positions)).getMany();
  return { records, positions, more: raw.length > size };
}
