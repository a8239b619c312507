import { Encrypter } from '../../core/crypto/encrypter.js';
import { toMilliseconds, type Duration } from '../../core/duration.js';
import type { MaybePromise } from '../../core/maybe-promise.js';
import { PosternError } from '../../core/postern-error.js';
import { StateStores } from '../../core/state/state.module.js';
import { bodyBytes } from '../../http/body/body-reader.js';
import { bodyFormat } from '../../http/body/content-type.js';
import { createRouteDecorator, type RouteDecorator } from '../../http/decorators/annotations.js';
import { NotFoundException } from '../../http/errors/http-exception.js';
import type { RequestContext } from '../../http/request-context.js';
import type { Route } from '../../http/routing/route.js';
import { inputReader, limitsOf } from '../../validation/route-input.js';
import { IdempotencyRecord } from './idempotency-record.js';
import { fingerprintOf, readKey, storageKey } from './request-identity.js';
import { markHandled, replay, runOnce } from './run-once.js';

export interface IdempotentOptions {
  /** Answers 400 to a request without a key. */
  required?: boolean;
  /** How long a response is replayed. Default: 24 hours. */
  ttl?: Duration;
  /** How long a key stays taken after its process has died. It is renewed while the handler runs. Default: 30 seconds. */
  lease?: Duration;
  /** Keeps keys apart by more than user and route, such as by tenant. */
  scope?: (context: RequestContext) => MaybePromise<string | number | undefined>;
}

const IDEMPOTENT = Symbol('idempotent');
const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS'];

export function idempotencyOf(route: Route): IdempotentOptions | undefined {
  return route.find<IdempotentOptions>(IDEMPOTENT);
}

async function payloadReader(route: Route): Promise<(context: RequestContext) => unknown> {
  const limits = await limitsOf(route);
  const takesForm = route.facts.inputs.some(({ source }) => source === 'body' || source === 'file');
  const form = takesForm ? await inputReader('body', route) : undefined;
  return (context) => {
    if (form && bodyFormat(context.request) === 'multipart') return form.read(context);
    return context.request.body === undefined ? bodyBytes(context, limits) : (context.request.body as unknown);
  };
}

async function addLinks(
  route: Route,
  { required = false, scope, ttl = '24h', lease = '30s' }: IdempotentOptions,
): Promise<void> {
  const place = `@Idempotent on ${route.label}`;
  const lifetimes = {
    ttl: toMilliseconds(ttl, `The ttl of ${place}`),
    lease: toMilliseconds(lease, `The lease of ${place}`),
  };
  if (lifetimes.ttl === 0 || lifetimes.lease === 0)
    throw new PosternError('E_INVALID_DURATION', `${place} needs a ttl and a lease above zero.`);
  const [stores, encrypter] = [route.module.handle(StateStores, place), route.module.handle(Encrypter, place)];
  const readPayload = await payloadReader(route);

  const recordOf = async (context: RequestContext, key: string): Promise<IdempotencyRecord> =>
    new IdempotencyRecord(
      await (await stores.get()).open(),
      await encrypter.get(),
      await storageKey(context, key, await scope?.(context)),
      await fingerprintOf(context, await readPayload(context)),
    );

  route.wrappers.unshift(markHandled);
  // Last before the handler, so that a user who has lost access gets no replay.
  route.addLink('validation', (next) => (context) => {
    const key = SAFE_METHODS.includes(context.request.method) ? undefined : readKey(context, required);
    if (key === undefined) return next(context);
    return recordOf(context, key).then((record) => runOnce(context, next, record, lifetimes));
  });

  if (route.method !== 'DELETE') return;
  // The record that the first request deleted can no longer be bound.
  route.addLink('throttle', (next) => async (context) => {
    try {
      await next(context);
    } catch (error) {
      const key = error instanceof NotFoundException ? readKey(context, false) : undefined;
      const response = key === undefined ? undefined : await (await recordOf(context, key)).response();
      if (!response) throw error;
      await replay(context, response);
    }
  });
}

/** Runs the handler once for each `Idempotency-Key` of a user, and replays its response. It leaves GET routes alone. */
export function Idempotent(options: IdempotentOptions = {}): RouteDecorator {
  return createRouteDecorator((route) => {
    if (SAFE_METHODS.includes(route.method)) return;
    const merged = route.shared<IdempotentOptions>(IDEMPOTENT, () => {
      route.afterDecorators(() => addLinks(route, merged));
      return {};
    });
    Object.assign(merged, options);
  });
}
