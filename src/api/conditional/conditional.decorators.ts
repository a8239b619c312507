import { createRouteDecorator, type RouteDecorator } from '../../http/decorators/annotations.js';
import { HttpException } from '../../http/errors/http-exception.js';
import type { RequestContext } from '../../http/request-context.js';
import type { Outgoing } from '../../http/responses/reply.js';
import type { Route } from '../../http/routing/route.js';
import { varyByViewer } from './cache-control.decorator.js';
import { currentRepresentation } from './current-representation.js';
import { evaluate, validatorsOf, type ConditionalSettings, type Validators } from './validators.js';

const CONDITIONAL = Symbol('conditional');

export function conditionsOf(route: Route): ConditionalSettings | undefined {
  return route.find<ConditionalSettings>(CONDITIONAL);
}

function preconditionFailed(): HttpException {
  return new HttpException(412, 'The resource has changed. Fetch it again.', { code: 'E_PRECONDITION_FAILED' });
}

/** Sets the headers of a successful response. */
function announce(
  outgoing: Outgoing,
  { error, response }: RequestContext,
  settings: ConditionalSettings,
): Validators | undefined {
  if (error !== undefined || outgoing.status !== 200) return undefined;
  const validators = validatorsOf(outgoing, settings);
  if (validators.etag) response.setHeader('ETag', validators.etag);
  if (validators.modified !== undefined)
    response.setHeader('Last-Modified', new Date(validators.modified).toUTCString());
  return validators;
}

function onRead(route: Route, settings: ConditionalSettings): void {
  route.addStep('validation', (context) =>
    context.onSend((outgoing) => {
      const validators = announce(outgoing, context, settings);
      if (!validators) return;
      const { request, response } = context;
      // Without this a cache may guess a lifetime from the date, and share one viewer's copy.
      if (!response.hasHeader('Cache-Control')) response.setHeader('Cache-Control', 'private, no-cache');
      varyByViewer(context);
      const status = evaluate(request.headers, validators, true);
      if (status === 412) throw preconditionFailed();
      if (status) outgoing.status = status;
    }),
  );
}

function onWrite(route: Route, settings: ConditionalSettings): void {
  // A wrapper runs after authorization and after an idempotent replay, and before the body is validated.
  route.wrap(async (context, next) => {
    const { headers } = context.request;
    const tagged = (headers['if-match'] ?? headers['if-none-match']) !== undefined;
    if (settings.required && headers['if-match'] === undefined && headers['if-none-match'] !== '*')
      throw new HttpException(428, 'This request needs an If-Match header.', { code: 'E_PRECONDITION_REQUIRED' });
    if (tagged || headers['if-unmodified-since'] !== undefined) {
      const current = await currentRepresentation(context);
      if (evaluate(headers, current && validatorsOf(current, settings), false)) throw preconditionFailed();
    }
    context.onSend((outgoing) => void announce(outgoing, context, settings));
    return next();
  });
}

function conditional(given: ConditionalSettings): RouteDecorator {
  return createRouteDecorator((route) => {
    const add = ['GET', 'HEAD'].includes(route.method)
      ? onRead
      : ['PUT', 'PATCH', 'DELETE'].includes(route.method) && onWrite;
    if (!add) return;
    const settings = route.shared<ConditionalSettings>(CONDITIONAL, () => {
      const created = {};
      add(route, created);
      return created;
    });
    Object.assign(settings, given);
  });
}

/**
 * On GET, sends an `ETag` and answers `If-None-Match` with 304. On PUT, PATCH and DELETE, answers a stale `If-Match`
 * with 412 and, if it is `required`, a missing one with 428.
 */
export function ETag({ required = false }: { required?: boolean } = {}): RouteDecorator {
  return conditional({ etag: true, required });
}

/** Sends a field of the response as `Last-Modified`, and answers `If-Modified-Since` and `If-Unmodified-Since`. */
export function LastModified(field = 'updated_at'): RouteDecorator {
  return conditional({ lastModified: field });
}
