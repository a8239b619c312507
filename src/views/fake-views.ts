import { AssertionError } from 'node:assert';
import type { Provider } from '../core/injection/provider.js';
import type { Component, PageProps } from './component.js';
import { VIEW_ENGINE, type Page, type ViewEngine } from './view-engine.js';

/**
 * Records pages in place of rendering them, and loads no engine.
 *
 * @example
 * const views = new FakeViews();
 * const app = await bootstrap(AppModule, { overrides: [views.provider] });
 */
export class FakeViews {
  /** Each page so far, with its props as a component would have got them. */
  readonly rendered: Page[] = [];
  /** For `overrides`. */
  readonly provider: Provider;

  constructor() {
    const engine: ViewEngine = () => (page) => {
      this.rendered.push(page);
      return '';
    };
    this.provider = { provide: VIEW_ENGINE, useValue: engine };
  }

  assertRendered<C extends Component>(component: C, matches?: (props: PageProps<C>) => boolean): void {
    if (!this.#has(component, matches))
      fail(component, matches ? 'was not rendered with such props' : 'was not rendered');
  }

  assertNotRendered<C extends Component>(component: C, matches?: (props: PageProps<C>) => boolean): void {
    if (this.#has(component, matches)) fail(component, 'was rendered');
  }

  #has<C>(component: C, matches: (props: PageProps<C>) => boolean = () => true): boolean {
    return this.rendered.some((page) => page.component === component && matches(page.props as PageProps<C>));
  }
}

function fail(component: { name?: string }, problem: string): never {
  throw new AssertionError({ message: `${component.name || 'The component'} ${problem}.` });
}
