import { detached } from '../../core/context/frame.js';
import { Inject, Injectable } from '../../core/injection/decorators.js';
import { Logger } from '../../core/logging/logger.js';
import { HttpPlugin } from '../../http/http-plugin.js';
import type { RequestContext } from '../../http/request-context.js';
import { API_OPTIONS, type ApiOptions } from '../api-options.js';
import { Metrics } from './metrics.js';

const METHODS = new Set(['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']);

/** nginx's status for a client that left before its response. */
const CLIENT_LEFT = 499;

/** Measures and logs requests by route pattern. A path may hold a secret, and paths have no bound on their number. */
@Injectable()
export class RequestObserver extends HttpPlugin {
  constructor(
    @Inject(API_OPTIONS) private readonly options: ApiOptions,
    private readonly metrics: Metrics,
    private readonly logger: Logger,
  ) {
    super();
    // Set here, so that requests pay nothing where neither is on.
    if (options.metrics || options.accessLog) this.begin = (context) => this.#watch(context);
  }

  #watch(context: RequestContext): void {
    const started = performance.now();
    const { request } = context;
    const response = request.res!;
    // The address is gone once the socket has closed.
    const ip = this.options.accessLog ? request.ip : undefined;
    response.once('close', () => {
      const elapsed = performance.now() - started;
      const labels = {
        method: METHODS.has(request.method) ? request.method : 'OTHER',
        route: context.route?.path ?? 'unmatched',
        status: response.headersSent ? response.statusCode : CLIENT_LEFT,
      };
      if (this.options.metrics) this.metrics.observe(labels, elapsed / 1000);
      if (!this.options.accessLog) return;
      const id = (context.user as { id?: string | number } | null | undefined)?.id;
      const entry = {
        ...labels,
        duration_ms: Math.round(elapsed * 10) / 10,
        ip,
        user_id: id?.toString(),
        request_id: context.id,
      };
      // The event may fire inside another request of the same connection, whose id the logger would prefer.
      detached(() => this.logger.info(entry, 'A request ended'));
    });
  }
}
