import type { Kernel } from '../../core/kernel.js';
import type { HttpPlugin } from '../http-plugin.js';
import type { RequestContext } from '../request-context.js';
import { JSON_TYPE, Reply } from '../responses/reply.js';
import { errorEnvelope, fromExpressError, reportError, type ErrorFormatter } from './error-report.js';
import { HttpException } from './http-exception.js';

/** Answers an error by returning a `Reply` or sending a response. `undefined` leaves it to the next. */
export type Recovery = (error: unknown, context: RequestContext) => unknown;

/** Headers that described the response which failed. */
const CONTENT_HEADERS = ['Type', 'Length', 'Disposition', 'Encoding', 'Range']
  .map((name) => `Content-${name}`)
  .concat('ETag', 'Last-Modified');

/** Turns whatever was thrown into a response. It never throws. */
export class ErrorHandler {
  constructor(
    private readonly kernel: Kernel,
    private readonly plugins: readonly HttpPlugin[],
    private readonly globalRecoveries: readonly Recovery[],
    private readonly formatter: ErrorFormatter = errorEnvelope,
  ) {}

  async handle(thrown: unknown, context: RequestContext): Promise<void> {
    const { response } = context;
    try {
      if (response.headersSent) throw thrown;
      for (const name of [...CONTENT_HEADERS, ...(context.route?.headers.keys() ?? [])]) response.removeHeader(name);
      await this.#respond(thrown, context);
    } catch (error) {
      this.#log(error, context);
      if (response.writableEnded) return;
      // Cutting the connection is the only way left to tell the client that the body is incomplete.
      if (response.headersSent) return void response.destroy();
      const body = JSON.stringify(errorEnvelope(reportError(error, true), context));
      context.write({ status: error instanceof HttpException ? error.status : 500, type: JSON_TYPE, body });
    }
  }

  async #respond(thrown: unknown, context: RequestContext): Promise<void> {
    let error =
      (thrown as { expose?: unknown } | null | undefined)?.expose === true ? fromExpressError(thrown) : thrown;
    for (const plugin of this.plugins) error = (await plugin.translateError?.(error, context)) ?? error;
    context.error = error;
    context.response.statusCode = error instanceof HttpException ? error.status : 500;

    try {
      if (await this.#recover([...new Set([thrown, error])], context)) return;
    } catch (replacement) {
      error = context.error = replacement;
    }

    const report = reportError(error, this.kernel.environment.isProduction);
    if (report.status >= 500) this.#log(error, context);
    if (error instanceof HttpException) {
      for (const [name, value] of Object.entries(error.headers)) context.response.setHeader(name, value);
    }
    for (const plugin of this.plugins) {
      const reply = await plugin.answerError?.(report, context);
      if (reply) return reply.send(context);
    }
    const body: unknown = await this.formatter(report, context);
    if (body instanceof Reply) return body.send(context);
    await context.send({ status: report.status, type: JSON_TYPE, body: JSON.stringify(await context.serialize(body)) });
  }

  /** Each recovery is offered the error as it was thrown, then as it was translated. */
  async #recover(forms: unknown[], context: RequestContext): Promise<boolean> {
    for (const recovery of [...(context.route?.recoveries ?? []), ...this.globalRecoveries]) {
      for (const error of forms) {
        const result: unknown = await recovery(error, context);
        if (result instanceof Reply) await result.send(context);
        if (result instanceof Reply || context.answered) return true;
      }
    }
    return false;
  }

  #log(error: unknown, { request, route }: RequestContext): void {
    // The pattern is logged in place of the path, which may hold a token.
    this.kernel.logger.error({ err: error, method: request.method, route: route?.path }, 'The request failed');
  }
}
