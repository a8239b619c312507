import type { Response } from 'express';
import { runInFrame, currentFrame } from '../core/context/frame.js';
import { Injectable } from '../core/injection/decorators.js';
import { HttpPlugin } from '../http/http-plugin.js';
import { contextOf } from '../http/request-context.js';
import { ExpressHost } from '../http/server/express-host.js';
import type { Component } from './component.js';
import { ViewReply, type ViewOptions } from './view.js';

type Callback = (error: unknown, html?: string) => void;

function renderComponent(response: Response, component: Component, rest: unknown[]): void {
  const context = contextOf(response.req);
  const callback = rest.find((argument): argument is Callback => typeof argument === 'function');
  const [props, options] = rest.filter((argument) => argument !== callback) as [object?, ViewOptions?];
  const reply = new ViewReply(component, props, options);
  const answer = async (): Promise<void> => {
    if (!callback) return reply.send(context).finally(() => (context.sending = false));
    const rendering = reply.render(context).finally(() => (context.sending = false));
    await rendering.then((html) => callback(null, html), callback);
  };
  context.sending = true;
  const frame = currentFrame();
  runInFrame(frame?.context === context ? frame : { kernel: context.kernel, context }, () => {
    answer().catch((error: unknown) => context.fail(error));
  });
}

/** Teaches `res.render` components. A template's name still goes to Express. */
@Injectable()
export class RenderPlugin extends HttpPlugin {
  constructor(host: ExpressHost) {
    super();
    host.configure(({ response }) => {
      const renderTemplate = response.render as (...values: unknown[]) => void;
      response.render = function (this: Response, view: string | Component, ...rest: unknown[]): void {
        if (typeof view === 'string') renderTemplate.call(this, view, ...rest);
        else renderComponent(this, view, rest);
      };
    });
  }
}
