import type { NextFunction, Request, Response } from 'express';
import { ContextKey } from '../../core/context/context.js';
import { runInFrame } from '../../core/context/frame.js';
import type { Kernel } from '../../core/kernel.js';
import type { MaybePromise } from '../../core/maybe-promise.js';
import { bodyReader } from '../body/body-reader.js';
import { filterRecovery } from '../decorators/enhancers.js';
import { ErrorHandler } from '../errors/error-handler.js';
import type { HttpPlugin } from '../http-plugin.js';
import type { HttpOptions } from '../http.module.js';
import { compose, stepLink, type Chain, type Link } from '../pipeline/chain.js';
import { middlewareLink } from '../pipeline/middleware.js';
import { RequestContext, type RequestHost } from '../request-context.js';
import type { Serializer } from '../responses/serializer.js';
import type { Router } from '../routing/router.js';
import type { ExpressHost } from './express-host.js';
import { knownClient } from './known-client.js';
import { securityHeaders } from './security-headers.js';

export interface DispatcherParts {
  kernel: Kernel;
  options: HttpOptions;
  plugins: readonly HttpPlugin[];
  router: Router;
  serializer: Serializer;
  host: ExpressHost;
  cors: readonly Link[];
}

/** The `next` of a parent Express application. */
const PARENT = new ContextKey<NextFunction>('parent');

/** Takes each request from its arrival to its response. */
export class Dispatcher implements RequestHost {
  readonly kernel: Kernel;
  readonly serializer: Serializer;
  readonly defaultHeaders: readonly string[];
  closing = false;
  /** Requests whose handling has not ended, even if their clients have left. */
  inFlight = 0;
  readonly #host: ExpressHost;
  readonly #chain: Chain;
  readonly #errors: ErrorHandler;

  constructor({ kernel, options, plugins, router, serializer, host, cors }: DispatcherParts) {
    const { root } = kernel.main;
    const security = securityHeaders(options.helmet, kernel.environment.isProduction);
    this.kernel = kernel;
    this.#host = host;
    this.serializer = serializer;
    this.defaultHeaders = security.fixed;
    const filters = options.filters?.map((filter) => filterRecovery(filter, root)) ?? [];
    this.#errors = new ErrorHandler(kernel, plugins, filters, options.errorFormatter);
    const links = [
      ...plugins.flatMap((plugin) => (plugin.begin ? stepLink(plugin.begin.bind(plugin)) : [])),
      knownClient,
      ...security.links,
      ...cors,
      host.layers,
      bodyReader(options.limits),
      ...plugins.flatMap((plugin) => (plugin.request ? stepLink(plugin.request.bind(plugin)) : [])),
      ...(options.middleware?.map((entry) => middlewareLink(entry, root)) ?? []),
    ];
    this.#chain = compose(links, (context) => router.dispatch(context, context.get(PARENT)));
  }

  readonly listener = (request: Request, response: Response, out?: NextFunction): void => {
    request.res = response;
    request.originalUrl ??= request.url;
    const context = new RequestContext(this, request, response);
    if (out) context.set(PARENT, out);
    runInFrame({ kernel: this.kernel, context }, () => this.#run(context));
  };

  loadExpress(): void {
    this.#host.load();
  }

  fail(error: unknown, context: RequestContext): Promise<void> {
    return this.#errors.handle(error, context);
  }

  #run(context: RequestContext): void {
    let work: MaybePromise<void>;
    try {
      work = this.#chain(context);
    } catch (error) {
      work = this.fail(error, context);
    }
    if (!work) return context.finish();

    this.inFlight++;
    const finish = (): void => {
      this.inFlight--;
      context.finish();
    };
    void work.then(finish, (error: unknown) => this.fail(error, context).then(finish));
  }
}
