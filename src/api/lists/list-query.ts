import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { Gate } from '../../authorization/gate.js';
import { currentUser } from '../../core/context/current-user.js';
import { Encrypter } from '../../core/crypto/encrypter.js';
import { ForbiddenException } from '../../http/errors/http-exception.js';
import type { RequestContext } from '../../http/request-context.js';
import { ValidationException } from '../../validation/validation-exception.js';
import { fetchRows } from './fetch-rows.js';
import { applyFilters } from './filters.js';
import { Keyset, type Position, type SortKey } from './keyset.js';
import { findTargets, mayUse, type Targets } from './list-columns.js';
import { invalidList, type ListDefinition } from './list-definition.js';
import { readListRequest, type ListRequest } from './list-request.js';
import { Page, type PageMeta } from './page.js';

type Cursor = [backward: boolean, position: Position];

/** What one route's requests share. */
export interface ListRoute {
  readonly list: ListDefinition<ObjectLiteral>;
  /** The query parameters of the route's other arguments. */
  readonly others: Set<string>;
  targets?: Targets;
}

/** The filters, order and page that a request asks for. */
export class ListQuery<T extends ObjectLiteral> {
  readonly #route: ListRoute;
  readonly #context: RequestContext;
  readonly #parameters: URLSearchParams;
  readonly #request: ListRequest;

  /** @internal */
  constructor(route: ListRoute, context: RequestContext) {
    this.#route = route;
    this.#context = context;
    this.#parameters = new URLSearchParams(/\?[^#]*/.exec(context.request.url)?.[0]);
    this.#request = readListRequest(route.list, this.#parameters, route.others);
  }

  /** Narrows a copy of `source`, whose own conditions all stay in force, and loads the page. */
  async paginate(source: SelectQueryBuilder<T>): Promise<Page<T>> {
    const { list } = this.#route;
    const { filters, order = list.defaultOrder, page, perPage, cursor } = this.#request;
    const query = source.clone().skip(undefined).take(undefined).offset(undefined).limit(undefined);
    const targets = await this.#authorizedTargets(query);
    await applyFilters(query, filters, list.filters, targets);

    const keys = order.map(({ name, descending }) => ({
      column: targets.get(list.sorts.get(name)!)!.column,
      descending,
    }));
    const cursors = list.settings.paging === 'page' ? undefined : await this.#cursors(keys);
    const [backward, after] = cursor ? cursors!.open(cursor) : [false, undefined];
    const offset = page && (page - 1) * perPage;
    const rows = await fetchRows(query, new Keyset(query, keys, backward), { size: perPage, offset, after });
    const [records, positions] = backward
      ? [rows.records.reverse(), rows.positions.reverse()]
      : [rows.records, rows.positions];

    const hasNext = backward ? records.length > 0 : rows.more;
    const hasPrevious = backward ? rows.more : Boolean(after ?? offset) && records.length > 0;
    const alone = !after && !rows.more && (records.length > 0 || !offset);
    const total = !list.settings.total ? undefined : alone ? (offset ?? 0) + records.length : await query.getCount();
    const next = cursors && (hasNext ? cursors.seal([false, positions.at(-1)!]) : null);
    const previous = cursors && (hasPrevious ? cursors.seal([true, positions[0]!]) : null);
    const meta = { per_page: perPage, total, has_more: hasNext, next_cursor: next, prev_cursor: previous };
    return new Page(records, page ? this.#byNumber(page, meta) : this.#byCursor(meta));
  }

  async #authorizedTargets(query: SelectQueryBuilder<T>): Promise<Targets> {
    const { list } = this.#route;
    const { mainAlias } = query.expressionMap;
    if (
      !mainAlias?.hasMetadata ||
      !mainAlias.metadata.inheritanceTree.includes(list.entity) ||
      mainAlias.metadata.primaryColumns.length === 0
    )
      throw invalidList(list.entity, 'needs a query builder of that entity, and a primary key to break ties by.');
    const { rules } = await this.#context.make(Gate);
    const targets = (this.#route.targets ??= findTargets(list, mainAlias.metadata, rules));

    const { filters, order = [] } = this.#request;
    const used = [
      ...[...filters.keys()].map((name) => [name, list.filters.get(name)!] as const),
      ...order.map(({ name }) => [name, list.sorts.get(name)!] as const),
    ];
    const fields: string[] = [];
    for (const [name, entry] of used) {
      if (!(await mayUse(entry, targets.get(entry), rules, await currentUser(this.#context)))) fields.push(name);
    }
    if (fields.length === 0) return targets;
    throw new ForbiddenException(`You may not filter or sort by ${fields.join(', ')}.`, {
      code: 'E_FORBIDDEN_FIELDS',
      details: { fields },
      about: { entity: list.entity.name, fields },
    });
  }

  /** Encrypted, since a position holds values that the response may not show, and bound to the route and the order. */
  async #cursors(keys: readonly SortKey[]): Promise<{ seal(cursor: Cursor): string; open(text: string): Cursor }> {
    const encrypter = await this.#context.make(Encrypter);
    const order = keys.map(({ column, descending }) => [column.propertyPath, descending]);
    const purpose = JSON.stringify(['cursor.v1', this.#context.route?.path, this.#route.list.entity.name, order]);
    return {
      seal: (cursor) => encrypter.encrypt(JSON.stringify(cursor), purpose),
      open(text) {
        const opened = encrypter.decrypt(text, purpose);
        if (opened !== undefined) return JSON.parse(opened) as Cursor;
        throw new ValidationException({ cursor: 'cursor must be one that this list gave for the same sort' });
      },
    };
  }

  #byNumber(page: number, meta: Omit<PageMeta, 'links'>): PageMeta {
    const last = meta.total === undefined ? undefined : Math.max(1, Math.ceil(meta.total / meta.per_page));
    const links = {
      first: this.#link('page', 1),
      prev: page > 1 ? this.#link('page', Math.min(page - 1, last ?? page)) : null,
      next: meta.has_more ? this.#link('page', page + 1) : null,
      last: last === undefined ? undefined : this.#link('page', last),
    };
    return { page, last_page: last, ...meta, links };
  }

  #byCursor(meta: Omit<PageMeta, 'links'>): PageMeta {
    const to = (cursor?: string | null): string | null => (cursor ? this.#link('cursor', cursor) : null);
    return {
      ...meta,
      links: { first: this.#link('cursor', ''), prev: to(meta.prev_cursor), next: to(meta.next_cursor) },
    };
  }

  /** A path alone, so that the `Host` header has no say. A second slash at its start would name a host. */
  #link(name: string, value: string | number): string {
    const { baseUrl, path } = this.#context.request;
    const parameters = new URLSearchParams(this.#parameters);
    parameters.set(name, String(value));
    return `${(baseUrl + path).replace(/^[/\\]+/, '/')}?${parameters.toString()}`;
  }
}
