import { Readable } from 'node:stream';
import { andThen, type MaybePromise } from '../../core/maybe-promise.js';
import type { RequestContext } from '../request-context.js';
import type { Route } from '../routing/route.js';
import { JSON_TYPE, Payload, Presentable, Reply } from './reply.js';
import { stream } from './stream.js';

function sendData(payload: Payload, context: RequestContext, route: Route): MaybePromise<void> {
  const { data = null, meta } = payload;
  const body = route.envelope
    ? { success: true, data, meta: { request_id: context.id, version: route.version, ...meta } }
    : meta
      ? { data, meta }
      : data;
  return context.send({ status: context.status, type: JSON_TYPE, body: JSON.stringify(body), payload });
}

/** Sends what a handler returned. */
export function respond(result: unknown, context: RequestContext, route: Route): MaybePromise<void> {
  if (context.answered) return;
  const { status } = context;
  if (typeof result !== 'object' || result === null) {
    if (result === undefined && route.handlerResponds) return;
    if (result === undefined && !route.envelope) return context.send({ status });
    // Never HTML: a returned string may hold a user's text.
    if (typeof result === 'string' && !route.envelope) {
      return context.send({ status, type: 'text/plain; charset=utf-8', body: result });
    }
  }
  if (result instanceof Reply) return result.send(context);
  if (result instanceof Readable) return stream(result).send(context);
  if (result instanceof Uint8Array) return context.send({ status, type: 'application/octet-stream', body: result });
  if (route.handlerResponds && result === context.response) return;
  if (result instanceof Presentable) return andThen(result.present(context), (next) => respond(next, context, route));
  if (result instanceof Payload) {
    return andThen(context.serialize([result.data, result.meta]), (parts) =>
      sendData(new Payload(...(parts as ConstructorParameters<typeof Payload>)), context, route),
    );
  }
  return andThen(context.serialize(result), (data) => sendData(new Payload(data), context, route));
}
