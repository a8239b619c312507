import { Deferred, Provides } from '../core/injection/decorators.js';
import { ServiceProvider } from '../core/injection/service-provider.js';
import { configure, configureAsync, type AsyncOptions } from '../core/modules/configurable.js';
import { FrameworkModule, type DynamicModule } from '../core/modules/module.decorator.js';
import type { Component, RenderArguments } from './component.js';
import { html } from './engines/html.js';
import { RenderPlugin } from './render.plugin.js';
import { VIEW_ENGINE } from './view-engine.js';
import type { ViewOptions } from './view.js';
import { VIEWS_OPTIONS, type ViewsOptions } from './views-options.js';
import { Views } from './views.js';

declare module 'express-serve-static-core' {
  interface Response {
    /** Sends a component as a page. It needs `ViewsModule`. */
    render<C extends Component>(component: C, ...rest: RenderArguments<C, ViewOptions>): void;
  }
}

@Deferred()
@Provides(Views, VIEW_ENGINE)
class ViewsProvider extends ServiceProvider {
  override register(): void {
    this.bind(VIEW_ENGINE, async (module) => (await module.make(VIEWS_OPTIONS)).engine ?? html());
    this.provide(Views);
  }
}

/** Pages rendered on the server. The engine loads on the first render. */
@FrameworkModule({ providers: [ViewsProvider, RenderPlugin], exports: [Views] })
export class ViewsModule {
  static forRoot(options: ViewsOptions = {}): DynamicModule {
    return configure(ViewsModule, VIEWS_OPTIONS, options);
  }

  static forRootAsync(options: AsyncOptions<ViewsOptions>): DynamicModule {
    return configureAsync(ViewsModule, VIEWS_OPTIONS, options);
  }
}
