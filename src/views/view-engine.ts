import { InjectionToken } from '../core/injection/token.js';
import type { MaybePromise } from '../core/maybe-promise.js';
import type { Component, Props } from './component.js';

export interface Page {
  readonly component: Component;
  /** For the component and for each layout. Some are getters: read only those that a component asks for. */
  readonly props: Props;
  /** The outermost first. */
  readonly layouts: readonly Component[];
}

/** Turns a page into HTML in which all text is escaped. */
export type Renderer = (page: Page) => MaybePromise<string>;

/** Loads a renderer, on the first render. */
export type ViewEngine = () => MaybePromise<Renderer>;

export const VIEW_ENGINE = new InjectionToken<ViewEngine>('VIEW_ENGINE');
