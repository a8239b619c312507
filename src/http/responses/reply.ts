import type { MaybePromise } from '../../core/maybe-promise.js';
import type { RequestContext } from '../request-context.js';

export const JSON_TYPE = 'application/json; charset=utf-8';

/** A response that is ready to be written. */
export interface Outgoing {
  status: number;
  /** Used unless a `Content-Type` header is already set. */
  type?: string;
  body?: string | Uint8Array;
  /** The handler's result as the client gets it, before any envelope. */
  payload?: Payload;
}

/** A result that sends itself, such as a redirect or a file. It gets no envelope. */
export abstract class Reply {
  abstract send(context: RequestContext): MaybePromise<void>;
}

/** A result, or a part of one, that turns into data for one request, such as a resource. */
export abstract class Presentable {
  abstract present(context: RequestContext): unknown;
}

/** Data with metadata. The metadata joins the envelope's; with no envelope, the body is `{ data, meta }`. */
export class Payload {
  constructor(
    readonly data: unknown,
    readonly meta?: Readonly<Record<string, unknown>>,
  ) {}
}
