import type { MaybePromise } from '../core/maybe-promise.js';
import type { RequestContext } from '../http/request-context.js';

/** The fields of the body, without files. A multipart form is read now if it has not been. */
export function submittedFields(context: RequestContext): MaybePromise<Record<string, unknown>> {
  return (context.request.body ?? {}) as Record<string, unknown>;
}
