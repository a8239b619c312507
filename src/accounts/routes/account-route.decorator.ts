import { annotate, applyDecorators, type RouteDecorator } from '../../http/decorators/annotations.js';
import { Delete, Get, Patch, Post, Put } from '../../http/decorators/controller.js';
import type { AccountFeature } from '../accounts-options.js';

const VERBS = { GET: Get, POST: Post, PUT: Put, PATCH: Patch, DELETE: Delete };

export interface AccountRouteOptions {
  /** The path among the pages. */
  web?: string;
  /** The path in the API. */
  api?: string;
  /** The name of the web route. That of the API's has `api.` before it. */
  name: string;
  /** Without it the routes do not exist. */
  feature?: AccountFeature;
  /** Default: users alone. `tokens` admits personal access tokens too; the API takes `guests` to mean anyone. */
  admits?: 'guests' | 'anyone' | 'tokens';
  /** Of an answer in JSON. Default: 200. */
  status?: number;
  /** The field beside which a form shows a refusal that is no 422, such as a lockout. */
  field?: string;
}

export const ACCOUNT_ROUTE = Symbol('account route');

/** Serves one handler as a page or form on the web guard, and as JSON on the api guard. */
export function AccountRoute(method: keyof typeof VERBS, options: AccountRouteOptions): RouteDecorator {
  return applyDecorators(VERBS[method](), annotate(ACCOUNT_ROUTE, options));
}
