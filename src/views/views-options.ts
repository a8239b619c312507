import { InjectionToken } from '../core/injection/token.js';
import type { MaybePromise } from '../core/maybe-promise.js';
import type { RequestContext } from '../http/request-context.js';
import type { Layout, Props } from './component.js';
import type { ViewEngine } from './view-engine.js';

/** Props for every render, or a function that gives them for each page of a request. */
export type Shared = Props | ((context: RequestContext) => MaybePromise<object | undefined>);

export interface ViewsOptions {
  /** Default: `html()`. */
  engine?: ViewEngine;
  /** Goes around each page that names no layout of its own. */
  layout?: Layout;
  shared?: Shared;
}

export const VIEWS_OPTIONS = new InjectionToken<ViewsOptions>('VIEWS_OPTIONS');
