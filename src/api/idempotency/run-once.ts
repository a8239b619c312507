import type { OutgoingHttpHeaders } from 'node:http';
import { ContextKey } from '../../core/context/context.js';
import { Lease } from '../../core/state/lease.js';
import type { Chain } from '../../http/pipeline/chain.js';
import type { RequestContext } from '../../http/request-context.js';
import type { Outgoing } from '../../http/responses/reply.js';
import type { IdempotencyRecord, StoredResponse } from './idempotency-record.js';

const MAX_BODY = 1_000_000;
const HANDLED = new ContextKey<boolean>('handled');

/** Notes that the handler has done its work, so that a failure to present the result does not free the key. */
export async function markHandled(context: RequestContext, next: () => Promise<unknown>): Promise<unknown> {
  const result = await next();
  context.set(HANDLED, true);
  return result;
}

/** Keeps only the headers that the handler set. The rest are about one request, as a rate limit's are. */
function toStored(
  { status, type, body }: Outgoing,
  before: OutgoingHttpHeaders,
  now: OutgoingHttpHeaders,
): StoredResponse | undefined {
  if (body !== undefined && Buffer.byteLength(body) > MAX_BODY) return undefined;
  const own = Object.entries(now).filter(([name, value]) => name !== 'set-cookie' && value !== before[name]);
  return {
    status,
    type,
    headers: Object.fromEntries(own),
    body: body === undefined ? body : Buffer.from(body).toString('base64'),
  };
}

export async function replay(context: RequestContext, { status, type, headers, body }: StoredResponse): Promise<void> {
  for (const [name, value] of Object.entries(headers)) context.response.setHeader(name, value!);
  context.response.setHeader('Idempotent-Replayed', 'true');
  await context.send({ status, type, body: body === undefined ? body : Buffer.from(body, 'base64') });
}

/** Runs the rest of the request unless a copy of it has, and stores the response before the client can see it. */
export async function runOnce(
  context: RequestContext,
  next: Chain,
  record: IdempotencyRecord,
  lifetimes: { lease: number; ttl: number },
): Promise<void> {
  const lease = await record.claim(lifetimes.lease);
  if (!(lease instanceof Lease)) return replay(context, lease);

  const { response, kernel } = context;
  const before = response.getHeaders();
  let settled = false;
  const settle = async (write: () => Promise<boolean>): Promise<void> => {
    if (settled) return;
    settled = true;
    // The work is done, so the client gets its outcome even if the store has failed.
    try {
      if (!(await write()))
        kernel.logger.warn({ route: context.route?.path }, 'An idempotency key lapsed while its request ran');
    } catch (error) {
      kernel.logger.error(
        { err: error, route: context.route?.path },
        'The outcome of an idempotent request was not stored',
      );
    }
  };
  const finish = (stored?: StoredResponse): Promise<void> => settle(() => record.finish(lease, stored, lifetimes.ttl));

  context.onSend((outgoing) => finish(toStored(outgoing, before, response.getHeaders())));
  try {
    await lease.keepDuring(() => next(context));
  } catch (error) {
    await (context.answered || context.get(HANDLED) ? finish() : settle(() => lease.release()));
    throw error;
  }
  // A stream or `res.send()` passes the hook by.
  await finish();
}
