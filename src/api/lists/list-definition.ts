import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import type { Class } from '../../core/injection/token.js';
import type { MaybePromise } from '../../core/maybe-promise.js';
import { PosternError } from '../../core/postern-error.js';

/** A property, or a path with dots into an embedded object or a relation. */
type Path<T> = (keyof T & string) | `${keyof T & string}.${string}`;

interface Restricted {
  /** Who may use it; others get 403. Needed where the property is hidden or its field rule depends on the record. */
  allow?: true | { check(user: object | null): MaybePromise<boolean> }['check'];
}

export interface Sort<T> extends Restricted {
  property: Path<T>;
}

export interface ColumnFilter<T> extends Sort<T> {
  /** Default: `eq`, which takes several values if the parameter is repeated. `contains` ignores case. */
  operator?: 'eq' | 'ne' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'null';
}

interface FilterValues {
  string: string;
  integer: number;
  number: number;
  boolean: boolean;
  date: Date;
}

/** A filter that adds its own conditions, once its value has the declared type. */
export type CustomFilter<T extends ObjectLiteral> = {
  [Type in keyof FilterValues]: Restricted & {
    type: Type;
    apply(query: SelectQueryBuilder<T>, value: FilterValues[Type]): unknown;
  };
}[keyof FilterValues];

export interface ListOptions<T extends ObjectLiteral> {
  /** By query parameter. */
  filters?: Readonly<Record<string, Path<T> | ColumnFilter<T> | CustomFilter<T>>>;
  /** By their names in `sort`. */
  sorts?: Readonly<Record<string, Path<T> | Sort<T>>>;
  /** Written as `sort` is. Default: the primary key. */
  defaultSort?: string;
  /** Default: 20. */
  perPage?: number;
  /** Default: 100. */
  maxPerPage?: number;
  /** Default: `both`, where a request is paged by number unless it has a `cursor`. */
  paging?: 'page' | 'cursor' | 'both';
  /** `false` saves the query that counts. */
  total?: boolean;
}

export type Filter = ColumnFilter<ObjectLiteral> | CustomFilter<ObjectLiteral>;

export interface Order {
  readonly name: string;
  readonly descending: boolean;
}

const RESERVED = ['sort', 'page', 'per_page', 'cursor'];

export function invalidList(entity: { name: string }, problem: string): PosternError {
  return new PosternError('E_INVALID_LIST', `The list of ${entity.name} ${problem}`);
}

function byName<V>(entries: Readonly<Record<string, unknown>> = {}): Map<string, V> {
  const expanded = (value: unknown): V => (typeof value === 'string' ? { property: value } : value) as V;
  return new Map(Object.entries(entries).map(([name, value]) => [name, expanded(value)]));
}

/** What a list lets clients ask for. */
export class ListDefinition<T extends ObjectLiteral> {
  readonly entity: Class<T>;
  /** @internal */
  readonly filters: ReadonlyMap<string, Filter>;
  /** @internal */
  readonly sorts: ReadonlyMap<string, Sort<ObjectLiteral>>;
  /** @internal */
  readonly defaultOrder: readonly Order[];
  /** @internal */
  readonly settings: Required<Pick<ListOptions<T>, 'perPage' | 'maxPerPage' | 'paging' | 'total'>>;
  /** @internal The query parameters that it takes. */
  readonly parameters: readonly string[];

  /** @internal */
  constructor(entity: Class<T>, options: ListOptions<T>) {
    const { perPage = Math.min(20, options.maxPerPage ?? 20), paging = 'both', total = true, defaultSort } = options;
    const { maxPerPage = Math.max(100, perPage) } = options;
    this.entity = entity;
    this.filters = byName(options.filters);
    this.sorts = byName(options.sorts);
    this.settings = { perPage, maxPerPage, paging, total };

    if (![perPage, maxPerPage].every(Number.isSafeInteger) || perPage < 1 || perPage > maxPerPage)
      throw invalidList(entity, 'needs whole numbers with 1 <= perPage <= maxPerPage.');
    const unfit = [...this.filters.keys()].find((name) => RESERVED.includes(name) || !/^[\w.-]+$/.test(name));
    if (unfit !== undefined) throw invalidList(entity, `cannot name a filter '${unfit}'. Choose another plain word.`);
    const order = defaultSort === undefined ? [] : this.readOrder(defaultSort);
    if (!order) throw invalidList(entity, `has the defaultSort '${defaultSort}'. Name only what is under \`sorts\`.`);
    this.defaultOrder = order;

    const unused = [this.sorts.size === 0 && 'sort', paging === 'cursor' && 'page', paging === 'page' && 'cursor'];
    this.parameters = [...this.filters.keys(), ...RESERVED.filter((name) => !unused.includes(name))];
  }

  /** @internal `undefined` if a name is unknown or repeated. */
  readOrder(text: string): Order[] | undefined {
    const order = text.split(',').map((part) => ({ name: part.replace(/^-/, ''), descending: part.startsWith('-') }));
    const known = new Set(order.flatMap(({ name }) => (this.sorts.has(name) ? name : [])));
    return known.size === order.length ? order : undefined;
  }
}

/**
 * Declares the filters, sorts and paging of a list, for `@List()`.
 *
 * @example const PostList = defineList(Post, { filters: { author_id: 'userId' }, sorts: { title: 'title' } });
 */
export function defineList<T extends ObjectLiteral>(entity: Class<T>, options: ListOptions<T> = {}): ListDefinition<T> {
  if (typeof entity === 'function') return new ListDefinition(entity, options);
  throw invalidList({ name: String(entity) }, 'needs an entity class. A circular file import is the likely cause.');
}
