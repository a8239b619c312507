import { createRequire } from 'node:module';
import type * as Prometheus from 'prom-client';
import { Injectable } from '../../core/injection/decorators.js';

type Label = 'method' | 'route' | 'status';

interface Instruments {
  registry: Prometheus.Registry;
  duration: Prometheus.Histogram<Label>;
  requests: Prometheus.Counter<Label>;
  denials: Prometheus.Counter<Label>;
}

function createInstruments(): Instruments {
  const { Counter, Histogram, Registry } = createRequire(import.meta.url)('prom-client') as typeof Prometheus;
  const registry = new Registry();
  const shared = { registers: [registry], labelNames: ['method', 'route', 'status'] as const };
  return {
    registry,
    duration: new Histogram({ ...shared, name: 'http_request_duration_seconds', help: 'How long requests took.' }),
    requests: new Counter({ ...shared, name: 'http_requests_total', help: 'Requests that have ended.' }),
    denials: new Counter({ ...shared, name: 'http_denials_total', help: 'Requests refused with 401, 403 or 429.' }),
  };
}

/** The Prometheus metrics of one application. prom-client loads on first use. */
@Injectable()
export class Metrics {
  #instruments?: Instruments;

  /** Give it to prom-client's constructors, as `registers: [metrics.registry]`, to add metrics of your own. */
  get registry(): Prometheus.Registry {
    return (this.#instruments ??= createInstruments()).registry;
  }

  /** @internal */
  observe(labels: { method: string; route: string; status: number }, seconds: number): void {
    const { duration, requests, denials } = (this.#instruments ??= createInstruments());
    duration.observe(labels, seconds);
    requests.inc(labels);
    if ([401, 403, 429].includes(labels.status)) denials.inc(labels);
  }
}
