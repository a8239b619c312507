import { Payload } from '../../http/responses/reply.js';

export type PageMeta = {
  per_page: number;
  has_more: boolean;
  /** Absent with `total: false`. */
  total?: number;
  /** Absent when paging by cursor. */
  page?: number;
  last_page?: number;
  /** Absent with `paging: 'page'`. */
  next_cursor?: string | null;
  prev_cursor?: string | null;
  /** Paths with their query strings. */
  links: { first: string; prev: string | null; next: string | null; last?: string };
};

/** One page of a list. Return it from the handler. */
export class Page<T> extends Payload {
  declare readonly data: T[];
  declare readonly meta: PageMeta;

  /** The same page with more in its `meta`. */
  withMeta(meta: Readonly<Record<string, unknown>>): Page<T> {
    return new Page(this.data, { ...this.meta, ...meta });
  }
}

/** Cursors are encrypted afresh for each response, so two equal pages are equal only without them. */
export function withoutCursors(meta: Payload['meta']): Payload['meta'] {
  if (!meta || !('next_cursor' in meta && 'has_more' in meta)) return meta;
  return { ...meta, next_cursor: meta.next_cursor !== null, prev_cursor: meta.prev_cursor !== null, links: undefined };
}
