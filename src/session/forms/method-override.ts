import { ContextKey } from '../../core/context/context.js';
import { bodyFormat } from '../../http/body/content-type.js';
import { HttpException } from '../../http/errors/http-exception.js';
import type { RequestContext } from '../../http/request-context.js';

/** All are unsafe, so an override never escapes the CSRF check. */
export const OVERRIDABLE = ['PUT', 'PATCH', 'DELETE'];

const OVERRIDDEN = new ContextKey<true>('method override');

/** Turns a POST form into what its `_method` says. An upload is not read before routing, so its query says it. */
export function overrideMethod(context: RequestContext): void {
  const { request } = context;
  const format = request.method === 'POST' ? bodyFormat(request) : undefined;
  if (format !== 'form' && format !== 'multipart') return;
  const fields = (request.body ?? {}) as Record<string, unknown>;
  const asked = fields._method ?? request.query._method;
  if (typeof asked !== 'string' || !OVERRIDABLE.includes(asked.toUpperCase())) return;
  request.method = asked.toUpperCase();
  delete fields._method;
  context.set(OVERRIDDEN, true);
}

/** For routes with no CSRF check, which may count on a browser asking before another site sends PUT or DELETE. */
export function refuseOverride(context: RequestContext): void {
  if (!context.get(OVERRIDDEN)) return;
  throw new HttpException(400, '_method works on web routes only. Send the method itself.', {
    code: 'E_METHOD_OVERRIDE',
  });
}
