import { Injectable } from '../../core/injection/decorators.js';
import type { ErrorReport } from '../../http/errors/error-report.js';
import { HttpPlugin } from '../../http/http-plugin.js';
import type { RequestContext } from '../../http/request-context.js';
import type { Reply } from '../../http/responses/reply.js';
import type { Route } from '../../http/routing/route.js';
import { returnToForm } from '../forms/failed-form.js';
import { OVERRIDABLE, overrideMethod, refuseOverride } from '../forms/method-override.js';
import { wantsHtml } from './client-kind.js';
import { ErrorPage } from './error-page.js';
import { WebRequest } from './web-request.js';
import { isWebRoute } from './web-route.js';
import { WebSettings } from './web-settings.js';

/** The parts of the web layer that come before routing and after an error. */
@Injectable()
export class WebPlugin extends HttpPlugin {
  constructor(private readonly settings: WebSettings) {
    super();
  }

  override request(context: RequestContext): void {
    overrideMethod(context);
  }

  override route(route: Route): void {
    const reachable = route.method === 'ALL' || OVERRIDABLE.includes(route.method);
    if (reachable && !isWebRoute(route)) route.addStep('admission', refuseOverride);
  }

  override answerError(report: ErrorReport, context: RequestContext): Reply | undefined {
    const web = WebRequest.find(context);
    // With no route, as for a mistyped address, only a client that asks for HTML is taken for a browser.
    if (!(web ? web.wantsHtml : !context.route && wantsHtml(context.request, false))) return undefined;
    return (web && returnToForm(web, report.error)) ?? new ErrorPage(report, this.settings.options);
  }
}
