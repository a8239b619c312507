import type { NextFunction, Request, RequestHandler, Response } from 'express';
import { currentFrame, runInFrame } from '../../core/context/frame.js';
import type { ModuleRef } from '../../core/injection/module-ref.js';
import type { Class } from '../../core/injection/token.js';
import { andThen, isPromise } from '../../core/maybe-promise.js';
import { PosternError } from '../../core/postern-error.js';
import { fromExpressError } from '../errors/error-report.js';
import { contextOf } from '../request-context.js';
import type { Link, Step } from './chain.js';
import { stepLink } from './chain.js';

/** Middleware as a class, built by the container. */
export interface Middleware {
  use(request: Request, response: Response, next: NextFunction): unknown;
}

export type MiddlewareEntry = RequestHandler | Class<Middleware>;

/** The rest of the request runs inside `next()`, so an `AsyncLocalStorage` that the middleware entered still holds. */
export function expressLink(middleware: Middleware['use']): Link {
  return (next) => (context) =>
    new Promise<void>((resolve, reject) => {
      const { request, response } = context;
      const frame = currentFrame() ?? {};
      let left = false;
      const leave = (outcome: () => void): void => {
        if (left) return;
        left = true;
        response.off('close', abandon);
        outcome();
      };
      const abandon = (): void => leave(resolve);
      const refuse = (error: unknown): void => leave(() => reject(fromExpressError(error) as Error));
      const proceed = (error?: unknown): void => {
        // next('route') means "not this route", so it is refused like an error rather than let through.
        if (error) return refuse(error === 'route' || error === 'router' ? { status: 404 } : error);
        const now = currentFrame();
        // A callback from a pool or an emitter may arrive in another request's context.
        leave(() => resolve(runInFrame(now?.context === context ? now : frame, async () => next(context))));
      };
      try {
        const result = middleware(request, response, proceed);
        if (isPromise(result)) result.then(undefined, refuse);
      } catch (error) {
        refuse(error);
      }
      if (response.destroyed) abandon();
      else if (!left) response.once('close', abandon);
    });
}

export function middlewareLink(entry: MiddlewareEntry, module: ModuleRef): Link {
  if (typeof entry !== 'function') {
    throw new PosternError(
      'E_INVALID_ENHANCER',
      `Middleware in ${module.name} is ${typeof entry}. Give a function, or a class with use().`,
    );
  }
  if (typeof (entry.prototype as Partial<Middleware> | undefined)?.use !== 'function')
    return expressLink(entry as RequestHandler);
  const handle = module.adopt(entry as Class<Middleware>);
  return expressLink((request, response, next) =>
    andThen(handle.get(), (instance) => instance.use(request, response, next)),
  );
}

/** Offers a route's step or link as Express middleware, for plain routers. */
export function asMiddleware(work: { step: Step } | { link: Link }): RequestHandler {
  const link = 'link' in work ? work.link : stepLink(work.step);
  return (request, _response, next) => {
    const context = contextOf(request);
    const now = currentFrame();
    const frame = now?.context === context ? now : { kernel: context.kernel, context };
    return runInFrame(frame, async () => link(() => next())(context));
  };
}
