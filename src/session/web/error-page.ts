import { STATUS_CODES } from 'node:http';
import type { ErrorReport } from '../../http/errors/error-report.js';
import type { RequestContext } from '../../http/request-context.js';
import { Reply } from '../../http/responses/reply.js';
import { h } from '../../views/element.js';
import { toHtml } from '../../views/engines/html.js';
import { HTML_TYPE } from '../../views/view.js';
import { ValidationException } from '../../validation/validation-exception.js';
import type { SessionOptions } from '../session-options.js';

const STYLE = 'font:1rem/1.5 system-ui,sans-serif;max-width:40rem;margin:15vh auto;padding:0 1rem';

function plainPage({ status, message, details, error }: ErrorReport, requestId: string): string {
  const title = `${status} ${STATUS_CODES[status] ?? (status === 419 ? 'Page Expired' : 'Error')}`;
  const problems = error instanceof ValidationException ? Object.values(error.details).flat() : [];
  // The report holds a stack in development only.
  const stack = (details as { stack?: unknown } | null | undefined)?.stack;
  const head = h(
    'head',
    null,
    h('meta', { charset: 'utf-8' }),
    h('meta', { name: 'viewport', content: 'width=device-width, initial-scale=1' }),
    h('meta', { name: 'color-scheme', content: 'light dark' }),
    h('title', null, title),
  );
  const main = h(
    'main',
    null,
    h('h1', null, title),
    [message, ...problems].map((text) => h('p', null, text)),
    Array.isArray(stack) && h('pre', { style: 'overflow:auto' }, stack.join('\n')),
    h('small', null, `Request ${requestId}`),
  );
  return `<!DOCTYPE html>${toHtml(h('html', { lang: 'en' }, head, h('body', { style: STYLE }, main)))}`;
}

/** The application's page for an error, else a plain one. */
export class ErrorPage extends Reply {
  constructor(
    private readonly report: ErrorReport,
    private readonly options: SessionOptions,
  ) {
    super();
  }

  async send(context: RequestContext): Promise<void> {
    const { report } = this;
    try {
      context.status = report.status;
      const own = await this.options.errorPage?.(report, context);
      if (own) return await own.send(context);
    } catch (error) {
      if (context.answered) throw error;
      // It may need the very service whose failure it was to report.
      context.kernel.logger.error({ err: error }, 'The error page failed');
    }
    await context.send({ status: report.status, type: HTML_TYPE, body: plainPage(report, context.id) });
  }
}
