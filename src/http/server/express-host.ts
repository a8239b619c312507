import { IncomingMessage, ServerResponse } from 'node:http';
import express, { type Express, type NextFunction, type Request, type Response } from 'express';
import { isPromise } from '../../core/maybe-promise.js';
import type { Link } from '../pipeline/chain.js';
import { expressLink } from '../pipeline/middleware.js';
import { CONTEXT, findContext } from '../request-context.js';

export type RequestListener = (request: Request, response: Response, out?: NextFunction) => void;

/** `res.json(user)` must conceal as much as returning the user does. */
function concealing(method: 'json' | 'jsonp'): (this: Response, body?: unknown) => Response {
  return function (body) {
    const context = findContext(this.req);
    const send = (value: unknown): Response => express.response[method].call(this, value);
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
 * An Express application whose requests and responses are born with Express's prototypes.
 * Express would otherwise change the prototype of each one, which makes all code that touches it slow.
 */
export class ExpressHost {
  readonly app: Express = express();
  readonly messageClasses: {
    IncomingMessage: typeof IncomingMessage;
    ServerResponse: typeof ServerResponse<IncomingMessage>;
  };
  /** Runs whatever was added to `app`, at no cost while that is nothing. */
  readonly layers: Link;

  constructor() {
    const { app } = this;
    class PosternRequest extends IncomingMessage {
      // Declared up front so that every request has one shape.
      [CONTEXT]: unknown = undefined;
      res: unknown = undefined;
      originalUrl: unknown = undefined;
      baseUrl = '';
      params: unknown = undefined;
      body: unknown = undefined;
    }
    class PosternResponse extends ServerResponse {}
    app.request = Object.setPrototypeOf(PosternRequest.prototype, app.request) as Request;
    app.response = Object.setPrototypeOf(PosternResponse.prototype, app.response) as Response;
    app.response.json = concealing('json');
    app.response.jsonp = concealing('jsonp');
    app.disable('x-powered-by');
    this.messageClasses = { IncomingMessage: PosternRequest, ServerResponse: PosternResponse as typeof ServerResponse };

    const handle = (app as unknown as { handle: RequestListener }).handle.bind(app);
    this.layers = (next) => {
      const throughExpress = expressLink(handle)(next);
      return (context) => (app.router.stack.length === 0 ? next(context) : throughExpress(context));
    };
  }

  /** Sends `listener` the requests that reach `app` itself: under another server, supertest or a parent application. */
  handleWith(listener: RequestListener): void {
    const { app } = this;
    const handle: RequestListener = (request, response, out) => {
      Object.setPrototypeOf(request, app.request);
      Object.setPrototypeOf(response, app.response);
      listener(request, response, out);
    };
    Object.assign(app, { handle });
  }
}
