import { currentContext, type Context } from '../core/context/context.js';
import { detached } from '../core/context/frame.js';
import { ScopedValue } from '../core/context/scoped-value.js';
import { Inject, Injectable } from '../core/injection/decorators.js';
import { Kernel } from '../core/kernel.js';
import { once } from '../core/once.js';
import { PosternError } from '../core/postern-error.js';
import type { RequestContext } from '../http/request-context.js';
import { Serializer } from '../http/responses/serializer.js';
import { mergeProps, type Component, type Layout, type Props } from './component.js';
import type { RenderArguments, RenderOptions, SharedProps } from './component.js';
import { ConcealedProps } from './concealed-props.js';
import { PAGE_EXTENSION, type Rendering } from './page-extension.js';
import { VIEW_ENGINE, type Renderer, type ViewEngine } from './view-engine.js';
import { VIEWS_OPTIONS, type Shared, type ViewsOptions } from './views-options.js';

/** Each pass answers the questions that the answers of the one before brought to light. */
const MAX_PASSES = 5;

const rendered = new ScopedValue<Props>();

/** The shared props of the page being rendered, for a component deep inside it. */
export function sharedProps(): SharedProps {
  const props = rendered.get();
  if (props) return props as unknown as SharedProps;
  throw new PosternError('E_NOT_RENDERING', 'sharedProps() works only while a view renders. Call it in a component.');
}

function checked(component: unknown): Component {
  if (typeof component === 'function' || (typeof component === 'object' && component !== null)) return component;
  throw new PosternError(
    'E_INVALID_VIEW',
    `A view or layout is ${typeof component === 'string' ? `the name '${component}'` : String(component)}. Import the component and pass it.`,
  );
}

/** Renders components to HTML. */
@Injectable()
export class Views {
  readonly #shared: Shared[];
  readonly #layout: Layout | undefined;
  readonly #renderer: () => Promise<Renderer>;

  /** @internal */
  constructor(
    @Inject(VIEWS_OPTIONS) options: ViewsOptions,
    @Inject(VIEW_ENGINE) engine: ViewEngine,
    private readonly serializer: Serializer,
    private readonly kernel: Kernel,
  ) {
    this.#shared = options.shared ? [options.shared] : [];
    this.#layout = options.layout;
    this.#renderer = once(async () => detached(engine));
  }

  /** Adds shared props for the life of the application. For one request, use `response.locals`. */
  share(props: Shared): void {
    this.#shared.push(props);
  }

  /** HTML for a mail or a file. It needs no request, and uses neither a request's props nor the module's layout. */
  render<C extends Component>(component: C, ...rest: RenderArguments<C, RenderOptions>): Promise<string>;
  async render(component: Component, props?: object, { layout }: RenderOptions = {}): Promise<string> {
    const fixed = this.#shared.filter((shared) => typeof shared !== 'function');
    const work = (context: Context): Promise<string> =>
      this.#render(context, component, layout ?? ownLayout(component), async () => [...fixed, props]);
    const context = currentContext();
    return context ? work(context) : this.kernel.runInContext(work);
  }

  /** @internal */
  async page(context: RequestContext, component: Component, props?: object, layout?: Layout): Promise<string> {
    return this.#render(context, component, layout ?? ownLayout(component) ?? this.#layout, async (rendering) => {
      const sources: (object | undefined)[] = [await (await context.make(PAGE_EXTENSION)).props(context, rendering)];
      for (const shared of this.#shared) sources.push(typeof shared === 'function' ? await shared(context) : shared);
      return [...sources, context.response.locals, props];
    });
  }

  async #render(
    context: Context,
    component: Component,
    layout: Layout | undefined,
    sources: (rendering: Rendering) => Promise<(object | undefined)[]>,
  ): Promise<string> {
    const layouts = [layout || []].flat().map(checked);
    const render = await this.#renderer();
    const concealed = new ConcealedProps(this.serializer, context);
    const awaited: Promise<unknown>[] = [];
    const given = await sources({
      original: (value) => concealed.original(value),
      repeatAfter: (answer) => {
        // The render may fail before the answer is awaited.
        answer.catch(() => {});
        awaited.push(answer);
      },
    });
    const props = await concealed.conceal(mergeProps(...given));
    for (let pass = 1; ; pass++) {
      const markup = await rendered.run(props, () => render({ component, props, layouts }));
      if (awaited.length === 0 || pass === MAX_PASSES) return withDoctype(markup);
      await Promise.all(awaited.splice(0));
    }
  }
}

function ownLayout(component: Component): Layout | undefined {
  return (checked(component) as { layout?: Layout }).layout;
}

function withDoctype(markup: string): string {
  return /^(<!--\[-->)*<html[\s>]/.test(markup) ? `<!DOCTYPE html>${markup}` : markup;
}
