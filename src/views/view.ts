import type { RequestContext } from '../http/request-context.js';
import { Reply } from '../http/responses/reply.js';
import type { Component, RenderArguments, RenderOptions } from './component.js';
import { Views } from './views.js';

export const HTML_TYPE = 'text/html; charset=utf-8';

export interface ViewOptions extends RenderOptions {
  /** Default: 200, or the status that the handler or an error has set. */
  status?: number;
}

export class ViewReply extends Reply {
  constructor(
    private readonly component: Component,
    private readonly props?: object,
    private readonly options: ViewOptions = {},
  ) {
    super();
  }

  async render(context: RequestContext): Promise<string> {
    return (await context.make(Views)).page(context, this.component, this.props, this.options.layout);
  }

  async send(context: RequestContext): Promise<void> {
    const body = await this.render(context);
    // 201 is what every POST route starts with, and a page is not the thing created.
    const status = this.options.status ?? (context.status === 201 ? 200 : context.status);
    await context.send({ status, type: HTML_TYPE, body });
  }
}

/**
 * A page, for a handler to return.
 *
 * @example return view(PostPage, { post });
 */
export function view<C extends Component>(component: C, ...rest: RenderArguments<C, ViewOptions>): Reply;
export function view(component: Component, props?: object, options?: ViewOptions): Reply {
  return new ViewReply(component, props, options);
}
