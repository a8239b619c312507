import { ContextKey } from '../core/context/context.js';
import { andThen, type MaybePromise } from '../core/maybe-promise.js';
import { hasBody } from '../http/body/body-bytes.js';
import { bodyFormat } from '../http/body/content-type.js';
import { resolveLimits, type Limits } from '../http/body/limits.js';
import { parseQuery } from '../http/body/url-encoded.js';
import { ForbiddenException, HttpException } from '../http/errors/http-exception.js';
import { HTTP_OPTIONS } from '../http/http.module.js';
import type { RequestContext } from '../http/request-context.js';
import type { Route } from '../http/routing/route.js';
import { isRecord } from './engine/free-form.js';
import type { Input } from './engine/run.js';
import { multipartForm } from './form-fields.js';
import type { FormRequest } from './form-request.js';
import { scopeOf } from './validation-scope.js';

export type Source = 'body' | 'query' | 'param';

/** One part of the request. */
export interface InputReader {
  read(context: RequestContext): unknown;
  /** Whether every value arrives as a string. */
  isText(context: RequestContext): boolean;
}

const QUERY = new ContextKey<Input>('query');
const FORM = new ContextKey<Input>('form');

export async function limitsOf(route: Route): Promise<Limits> {
  return resolveLimits((await route.module.make(HTTP_OPTIONS)).limits);
}

export function unsupportedType(problem: string): HttpException {
  return new HttpException(
    415,
    `${problem} Send application/json, application/x-www-form-urlencoded or multipart/form-data.`,
    { code: 'E_UNSUPPORTED_MEDIA_TYPE' },
  );
}

/** Whether the client sent a body that nothing has parsed. */
export function isUnparsed({ request }: RequestContext): boolean {
  return request.body === undefined && hasBody(request) && bodyFormat(request) !== 'json';
}

function readMultipart(context: RequestContext): MaybePromise<void> {
  return multipartForm(context)?.then((form) => void context.set(FORM, form));
}

function readBody(context: RequestContext): unknown {
  const { request } = context;
  const format = bodyFormat(request);
  if (format === 'json') return request.body;
  if (format === 'other' && isUnparsed(context)) throw unsupportedType('This Content-Type is not supported.');
  // What `curl -d '{...}'` sends when the header is forgotten.
  if (format === 'form' && isRecord(request.body) && /^[\s[]*\{\s*"/.test(Object.keys(request.body)[0] ?? ''))
    throw unsupportedType('The body is JSON, but its Content-Type says that it is a form.');
  return context.get(FORM) ?? request.body;
}

export async function inputReader(source: Source, route: Route): Promise<InputReader> {
  if (source === 'param') return { read: ({ request }) => request.params, isText: () => true };
  if (source === 'query') {
    const limits = await limitsOf(route);
    return {
      read: (context) => context.get(QUERY) ?? context.set(QUERY, parseQuery(context.request.url, limits)),
      isText: () => true,
    };
  }
  // A step rather than part of reading the argument, so that no transaction is open while a slow upload arrives.
  route.shared(FORM, () => route.addStep('validation', readMultipart));
  return { read: readBody, isText: ({ request }) => ['form', 'multipart'].includes(bodyFormat(request)) };
}

/** Has the route ask a `FormRequest` after its policies and before any validation. Returns what reads that instance. */
export function authorizeWith(
  route: Route,
  create: () => Promise<FormRequest>,
): (context: RequestContext) => FormRequest | undefined {
  const key = new ContextKey<FormRequest>('form request');
  const authorize = async (context: RequestContext): Promise<void> => {
    const request = context.set(key, await create());
    if (!request.authorize) return;
    const answer: MaybePromise<unknown> = andThen(scopeOf(context), (scope) => request.authorize!(scope));
    if ((await answer) !== true) throw new ForbiddenException('This action is not allowed.');
  };
  route.afterDecorators(() => route.addStep('authorization', authorize));
  return (context) => context.get(key);
}
