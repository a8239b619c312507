import { IncomingMessage, ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import type { default as createExpress, Express, NextFunction, Request, Response } from 'express';
import { isPromise } from '../../core/maybe-promise.js';
import type { Chain, Link } from '../pipeline/chain.js';
import { expressLink } from '../pipeline/middleware.js';
import { CONTEXT, findContext } from '../request-context.js';

export type RequestListener = (request: Request, response: Response, out?: NextFunction) => void;

/** `res.json(user)` must conceal as much as returning the user does. */
function concealing(plain: Response, method: 'json' | 'jsonp'): (this: Response, body?: unknown) => Response {
  return function (body) {
    const context = findContext(this.req);
    const send = (value: unknown): Response => plain[method].call(this, value);
    if (!context) return send(body);
    const shown = context.serialize(body);
    if (!isPromise(shown)) return send(shown);
    context.sending = true;
    Promise.resolve(shown)
      .finally(() => (context.sending = false))
      .then(send)
      .catch((error: unknown) => context.fail(error));
    return this;
  };
}

/**
 * An Express application whose requests and responses are born with its prototypes.
 * Express would otherwise change the prototype of each one, which makes all code that touches it slow.
 * It is built on first use, and the requests then in flight gain its methods too.
 */
export class ExpressHost {
  readonly messageClasses = {
    IncomingMessage: class PosternRequest extends IncomingMessage {
      // Declared up front so that every request has one shape.
      [CONTEXT]: unknown = undefined;
      res: unknown = undefined;
      originalUrl: unknown = undefined;
      baseUrl = '';
      params: unknown = undefined;
      body: unknown = undefined;
    } as typeof IncomingMessage,
    ServerResponse: class PosternResponse extends ServerResponse {} as typeof ServerResponse<IncomingMessage>,
  };
  readonly #waiting: ((app: Express) => void)[] = [];
  #app?: Express;
  #ownHandle?: RequestListener;

  /** The application, which the first call builds. */
  load(): Express {
    return this.#app ?? this.#build();
  }

  /** Runs `change` on the application before anyone uses it, without being the reason to build it. */
  configure(change: (app: Express) => void): void {
    if (this.#app) change(this.#app);
    else this.#waiting.push(change);
  }

  /** Runs whatever was added to the application, at no cost while that is nothing. */
  readonly layers: Link = (next): Chain => {
    const throughExpress = expressLink((request, response, out) => this.#ownHandle!(request, response, out))(next);
    return (context) => (this.#app?.router.stack.length ? throughExpress(context) : next(context));
  };

  /** Sends `listener` the requests that reach the application itself: under another server, supertest or a parent. */
  handleWith(listener: RequestListener): void {
    this.configure((app) => {
      const handle: RequestListener = (request, response, out) => {
        Object.setPrototypeOf(request, app.request);
        Object.setPrototypeOf(response, app.response);
        listener(request, response, out);
      };
      Object.assign(app, { handle });
    });
  }

  #build(): Express {
    const express = createRequire(import.meta.url)('express') as typeof createExpress;
    const app = express();
    app.request = Object.setPrototypeOf(this.messageClasses.IncomingMessage.prototype, app.request) as Request;
    app.response = Object.setPrototypeOf(this.messageClasses.ServerResponse.prototype, app.response) as Response;
    app.response.json = concealing(express.response, 'json');
    app.response.jsonp = concealing(express.response, 'jsonp');
    app.disable('x-powered-by');
    this.#ownHandle = (app as unknown as { handle: RequestListener }).handle.bind(app);
    for (const change of this.#waiting.splice(0)) change(app);
    return (this.#app = app);
  }
}
