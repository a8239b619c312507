import { createHash } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import type { Outgoing } from '../../http/responses/reply.js';
import { withoutCursors } from '../lists/page.js';

/** What tells one state of a representation from another. */
export interface Validators {
  readonly etag?: string;
  /** In milliseconds, cut to the whole seconds that HTTP dates have. */
  readonly modified?: number;
}

export interface ConditionalSettings {
  etag?: boolean;
  required?: boolean;
  /** The field of the response that holds its date. */
  lastModified?: string;
}

/** They come from what the viewer is sent, before the envelope adds a request id. */
export function validatorsOf(
  { payload, body }: Pick<Outgoing, 'payload' | 'body'>,
  settings: ConditionalSettings,
): Validators {
  const { etag, lastModified } = settings;
  const plain = payload || typeof body === 'string';
  const content = plain ? JSON.stringify([payload ? payload.data : body, withoutCursors(payload?.meta)]) : body;
  const date =
    lastModified && (payload?.data as Record<string, Date | string | null> | null | undefined)?.[lastModified];
  const time = date ? new Date(date).getTime() : NaN;
  return {
    etag: etag
      ? `"${createHash('sha256')
          .update(content ?? '')
          .digest('base64url')
          .slice(0, 27)}"`
      : undefined,
    modified: Number.isNaN(time) ? undefined : Math.floor(time / 1000) * 1000,
  };
}

/** `current` is undefined where there is no representation. */
function listed(header: string, current: Validators | undefined, weak: boolean): boolean {
  if (header.trim() === '*') return current !== undefined;
  const tags = header.split(',').map((tag) => tag.trim());
  return current?.etag !== undefined && (tags.includes(current.etag) || (weak && tags.includes(`W/${current.etag}`)));
}

/** `undefined` if either date is missing or invalid, in which case the header is ignored. */
function changedSince(header: string | undefined, current: Validators | undefined): boolean | undefined {
  const since = header?.endsWith(' GMT') ? Date.parse(header) : NaN;
  return current?.modified === undefined || Number.isNaN(since) ? undefined : current.modified > since;
}

/** The status that answers in the request's place, if any, in the order of RFC 9110, section 13.2.2. */
export function evaluate(
  headers: IncomingHttpHeaders,
  current: Validators | undefined,
  reads: boolean,
): 304 | 412 | undefined {
  const { 'if-match': match, 'if-none-match': noneMatch } = headers;
  if (match === undefined ? changedSince(headers['if-unmodified-since'], current) : !listed(match, current, false))
    return 412;
  if (noneMatch !== undefined) return !listed(noneMatch, current, true) ? undefined : reads ? 304 : 412;
  return reads && changedSince(headers['if-modified-since'], current) === false ? 304 : undefined;
}
