import type { ObjectLiteral } from 'typeorm';
import { failureAt, ValidationException, type ValidationFailure } from '../../validation/validation-exception.js';
import type { ListDefinition, Order } from './list-definition.js';

/** What a client asked of a list. Filter values are still text. */
export interface ListRequest {
  readonly filters: ReadonlyMap<string, readonly string[]>;
  /** Absent when the client named none. */
  readonly order?: readonly Order[];
  readonly perPage: number;
  /** Absent when paging by cursor. */
  readonly page?: number;
  /** Empty for the first page. */
  readonly cursor: string;
}

export const MAX_PAGE = 1_000_000;
export const MAX_FILTER_VALUES = 100;

/** `others` are the parameters that the route's other arguments read. */
export function readListRequest(
  list: ListDefinition<ObjectLiteral>,
  query: URLSearchParams,
  others: ReadonlySet<string>,
): ListRequest {
  const failures: ValidationFailure[] = [];
  const fail = (name: string, problem: string, rule: string): undefined =>
    void failures.push(failureAt(name, `${name} ${problem}`, rule));
  const filters = new Map<string, string[]>();

  for (const name of new Set(query.keys())) {
    const filter = list.filters.get(name);
    const values = query.getAll(name);
    const several = filter && 'property' in filter && ['eq', 'ne'].includes(filter.operator ?? 'eq');
    if (!list.parameters.includes(name)) {
      const allowed = [...list.parameters, ...others].join(', ');
      if (!others.has(name.replace(/\[.*/s, '')) && failures.length < 10)
        fail(name.slice(0, 50), `is not allowed. The parameters are: ${allowed}`, 'unknown');
    } else if (values.length > (several ? MAX_FILTER_VALUES : 1)) {
      fail(name, several ? `takes at most ${MAX_FILTER_VALUES} values` : 'takes one value', 'arrayMaxSize');
    } else if (filter) filters.set(name, values);
  }

  const given = (name: string): string | undefined =>
    (list.parameters.includes(name) ? query.get(name) : null) ?? undefined;
  const whole = (name: string, max: number): number | undefined => {
    const text = given(name);
    if (text === undefined) return undefined;
    if (/^[1-9]\d*$/.test(text) && Number(text) <= max) return Number(text);
    return fail(name, `must be a whole number from 1 to ${max}`, 'range');
  };

  const { settings } = list;
  const [sort, cursor] = [given('sort'), given('cursor')];
  const order = sort === undefined ? undefined : list.readOrder(sort);
  if (sort !== undefined && !order) {
    const names = [...list.sorts.keys()].join(', ');
    fail('sort', `takes each of these once at most, with - for descending order: ${names}`, 'isIn');
  }
  const page = whole('page', MAX_PAGE);
  const perPage = whole('per_page', settings.maxPerPage) ?? settings.perPage;
  if (page !== undefined && cursor !== undefined) fail('cursor', 'cannot be sent together with page', 'prohibited');
  if (failures.length > 0) throw new ValidationException(failures);

  const byCursor = cursor !== undefined || settings.paging === 'cursor';
  return { filters, order, perPage, page: byCursor ? undefined : (page ?? 1), cursor: cursor ?? '' };
}
