import type { IncomingMessage } from 'node:http';
import type { Request, Response } from 'express';
import { Context, currentContext } from '../core/context/context.js';
import type { Kernel } from '../core/kernel.js';
import { andThen, type MaybePromise } from '../core/maybe-promise.js';
import { PosternError } from '../core/postern-error.js';
import type { Outgoing } from './responses/reply.js';
import type { Serializer } from './responses/serializer.js';
import type { Route } from './routing/route.js';

/** What the requests of one application share. */
export interface RequestHost {
  readonly kernel: Kernel;
  readonly serializer: Serializer;
  /** Names and values in turn. */
  readonly defaultHeaders: readonly string[];
  readonly closing: boolean;
  /** Gives all requests and responses Express's methods. */
  loadExpress(): void;
  fail(error: unknown, context: RequestContext): Promise<void>;
}

/** What a request has whether or not Express is loaded. */
export type Incoming = IncomingMessage & Pick<Request, 'url' | 'method' | 'params' | 'body'>;

export type SendHook = (outgoing: Outgoing, context: RequestContext) => MaybePromise<void>;

export const CONTEXT = Symbol('context');

/** An id from a proxy is kept only if it is harmless in a header and a log. */
const SAFE_ID = /^[\w.:=-]{1,128}$/;

/** One HTTP request. Inject it into a handler with `@Ctx()`; guards, interceptors and filters are given it. */
export class RequestContext extends Context {
  /** Set once routing has found one. */
  route: Route | undefined = undefined;
  /** Why the request failed, if it has. */
  error: unknown = undefined;
  /** @internal True while `res.json()` waits for the serializer. */
  sending = false;
  /** @internal The request, for the steps that need nothing of Express. */
  readonly incoming: Incoming;
  readonly #host: RequestHost;
  readonly #response: Response;
  #exposed = false;
  #sendHooks?: SendHook[];

  /** @internal */
  constructor(host: RequestHost, request: Request, response: Response) {
    const given = request.headers['x-request-id'];
    super(host.kernel, typeof given === 'string' && SAFE_ID.test(given) ? given : undefined);
    this.incoming = request;
    this.#host = host;
    this.#response = response;
    (request as Request & { [CONTEXT]: RequestContext })[CONTEXT] = this;
  }

  /** Express's request. */
  get request(): Request {
    this.#host.loadExpress();
    return this.incoming as Request;
  }

  /** Express's response. A request that never asks for it has all its headers written in one call. */
  get response(): Response {
    return this.expose();
  }

  /** The status to send when the handler returns a value. */
  get status(): number {
    return this.#response.statusCode;
  }

  set status(status: number) {
    this.#response.statusCode = status;
  }

  /** Whether a response has been sent or started. */
  get answered(): boolean {
    return this.sending || this.#response.headersSent;
  }

  /** Lets `hook` read or change the response, an error's too, before it is written. Streams and `res.send` pass it by. */
  onSend(hook: SendHook): void {
    (this.#sendHooks ??= []).push(hook);
  }

  /** Sends a finished response, through the `onSend` hooks. */
  send(outgoing: Outgoing): MaybePromise<void> {
    // A hook is taken off before it runs, so that one which throws does not also block the error's response.
    const hook = this.#sendHooks?.pop();
    return hook ? andThen(hook(outgoing, this), () => this.send(outgoing)) : this.write(outgoing);
  }

  /** `value` without what this request's user may not see. */
  serialize(value: unknown): MaybePromise<unknown> {
    return this.#host.serializer.serialize(value, this);
  }

  /** @internal Readies the request and response for code that expects plain Express. */
  expose(): Response {
    const response = this.#response;
    if (this.#exposed) return response;
    const { request } = this;
    this.#exposed = true;
    response.locals ??= Object.create(null) as Response['locals'];
    request.next ??= (error: unknown) => void this.fail(error);
    if (response.headersSent) return response;
    const defaults = this.#host.defaultHeaders;
    for (let index = 0; index < defaults.length; index += 2) response.setHeader(defaults[index]!, defaults[index + 1]!);
    return response.setHeader('X-Request-Id', this.id);
  }

  /** @internal */
  fail(error: unknown): Promise<void> {
    return this.#host.fail(error, this);
  }

  /** @internal */
  write({ status, type, body }: Outgoing): void {
    const response = this.#response;
    const bodiless = status === 204 || status === 304;
    const length = bodiless ? undefined : String(body === undefined ? 0 : Buffer.byteLength(body));
    if (this.#host.closing) this.response.setHeader('Connection', 'close');
    if (this.#exposed) {
      response.statusCode = status;
      if (length) response.setHeader('Content-Length', length);
      if (length && type && !response.hasHeader('Content-Type')) response.setHeader('Content-Type', type);
    } else {
      const headers = [...this.#host.defaultHeaders, 'X-Request-Id', this.id];
      if (length) headers.push('Content-Length', length);
      if (length && type) headers.push('Content-Type', type);
      response.writeHead(status, headers);
    }
    response.end(bodiless ? undefined : body);
  }

  /** @internal Ends the context once the response is out. */
  finish(): void {
    if (this.#response.writableEnded || this.#response.destroyed) void this.end();
    else this.#response.once('close', () => void this.end());
  }
}

export function findContext(request: IncomingMessage): RequestContext | undefined {
  return (request as IncomingMessage & { [CONTEXT]?: RequestContext })[CONTEXT];
}

/** The context of a request, for Express middleware and plain routers. */
export function contextOf(request: IncomingMessage): RequestContext {
  const context = findContext(request);
  if (context) return context;
  throw new PosternError(
    'E_NO_REQUEST_CONTEXT',
    'This request did not come through a Postern application. Mount the router on app.express.',
  );
}

/** The HTTP request in progress, if any. */
export function currentRequest(): RequestContext | undefined {
  const context = currentContext();
  return context instanceof RequestContext ? context : undefined;
}
