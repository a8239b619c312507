import type { Server } from 'node:http';
import type { MaybePromise } from '../core/maybe-promise.js';
import type { ErrorReport } from './errors/error-report.js';
import type { Step } from './pipeline/chain.js';
import type { RequestContext } from './request-context.js';
import type { Reply } from './responses/reply.js';
import type { Route, RouteDeclaration } from './routing/route.js';

/** A provider that extends this is built at boot and takes part in every route or request. Define only the hooks you need. */
export abstract class HttpPlugin {
  /** Replaces one declared route by any number, before it is compiled. */
  expand?(declaration: RouteDeclaration): RouteDeclaration[];

  /** Adds to a route, or checks it, after its own decorators have. */
  route?(route: Route): MaybePromise<void>;

  /** Runs first for every request. */
  begin?(context: RequestContext): void;

  /** Runs after the body is read, before global middleware and routing. It may answer with a `Reply`. */
  request?(context: RequestContext): ReturnType<Step>;

  /** Returns the error to report in place of `error`, or `undefined` to keep it. */
  translateError?(error: unknown, context: RequestContext): unknown;

  /** Answers an error that no filter took, in the formatter's place. */
  answerError?(report: ErrorReport, context: RequestContext): MaybePromise<Reply | undefined>;

  /** Runs before the server starts to listen. */
  attach?(server: Server): MaybePromise<void>;

  /** Runs when shutdown begins, before requests in flight are awaited: the place to end long-lived connections. */
  drain?(): MaybePromise<void>;
}
