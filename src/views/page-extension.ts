import { InjectionToken } from '../core/injection/token.js';
import type { MaybePromise } from '../core/maybe-promise.js';
import type { RequestContext } from '../http/request-context.js';

/** One page while it renders. */
export interface Rendering {
  /** The whole record behind a prop that had properties concealed. */
  original(value: unknown): unknown;
  /** Has the page rendered once more when `answer`, which a component could not wait for, has settled. */
  repeatAfter(answer: Promise<unknown>): void;
}

/** The props that the framework adds to each page. The session module provides it, globally. */
export interface PageExtension {
  props(context: RequestContext, rendering: Rendering): MaybePromise<object>;
}

export const PAGE_EXTENSION = new InjectionToken<PageExtension>('PAGE_EXTENSION', {
  useFactory: () => ({ props: () => ({}) }),
});
