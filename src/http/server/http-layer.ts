import type { Provider } from '../../core/injection/provider.js';
import type { Kernel } from '../../core/kernel.js';
import type { LazyEntry } from '../../core/modules/lazy-entry.js';
import type { DiscoveredProvider } from '../../core/modules/discovery.js';
import { PosternError } from '../../core/postern-error.js';
import { HttpPlugin } from '../http-plugin.js';
import { HTTP_MODULE_OPTIONS, HTTP_OPTIONS, type HttpOptions } from '../http.module.js';
import { expressLink } from '../pipeline/middleware.js';
import { RouteCompiler } from '../pipeline/route-compiler.js';
import { Serializer } from '../responses/serializer.js';
import type { Route } from '../routing/route.js';
import { isUnder, lazyRoots, Router } from '../routing/router.js';
import { Urls } from '../routing/urls.js';
import { Dispatcher } from './dispatcher.js';
import { ExpressHost } from './express-host.js';
import { HttpServer } from './http-server.js';

export interface HttpLayer {
  options: HttpOptions;
  plugins: readonly HttpPlugin[];
  host: ExpressHost;
  server: HttpServer;
}

export function httpProviders(given: HttpOptions | undefined): Provider[] {
  return [
    {
      provide: HTTP_OPTIONS,
      inject: [HTTP_MODULE_OPTIONS],
      useFactory: (options: HttpOptions) => ({ ...options, ...given }),
    },
    Router,
    Urls,
    ExpressHost,
  ];
}

async function buildPlugins(kernel: Kernel): Promise<HttpPlugin[]> {
  const found: DiscoveredProvider[] = [];
  let booted = false;
  kernel.discovery.watch((provider) => {
    if (!(provider.type.prototype instanceof HttpPlugin)) return;
    if (booted) {
      throw new PosternError(
        'E_INVALID_LAZY_MODULE',
        `${provider.type.name} takes part in every request, so it cannot wait in a lazy module. Import ${provider.module.name} in the root module.`,
      );
    }
    found.push(provider);
  });
  booted = true;
  const plugins: HttpPlugin[] = [];
  for (const provider of found) plugins.push(await provider.get());
  return plugins;
}

/** A route outside all `routes` would exist only after something else had loaded the module. */
function checkLazyRoutes(entries: readonly LazyEntry[], routes: readonly Route[], prefix: string): void {
  const roots = entries.flatMap((entry) => lazyRoots(entry, prefix));
  const stray = routes.find((route) => !roots.some((root) => isUnder(encodeURI(route.path.replace(/\{.*/, '')), root)));
  if (!stray) return;
  throw new PosternError(
    'E_INVALID_LAZY_MODULE',
    `${stray.label} serves ${stray.path}, which is not under the \`routes\` of a lazyModule(). Add the path there.`,
  );
}

/** Joins the HTTP parts to a kernel, and has it compile the routes of each batch of modules. */
export async function createHttpLayer(kernel: Kernel): Promise<HttpLayer> {
  const options = await kernel.make(HTTP_OPTIONS);
  const host = await kernel.make(ExpressHost);
  const router = await kernel.make(Router);
  // Not left for later, since a malformed address must stop the boot.
  if (options.trustProxy !== undefined) host.load().set('trust proxy', options.trustProxy);
  const plugins = await buildPlugins(kernel);

  const prefix = options.prefix ?? '';
  const compiler = new RouteCompiler(options, kernel.main.root, plugins);
  kernel.onBatch = async (batch) => {
    const compiled = await compiler.compile(batch.modules);
    if (batch.owner)
      checkLazyRoutes(
        kernel.graph.lazy,
        compiled.map(({ route }) => route),
        prefix,
      );
    router.add(compiled);
    for (const entry of batch.lazy) router.addLazy(entry, prefix);
  };

  const cors = options.cors ? [expressLink((await import('cors')).default(options.cors))] : [];
  const serializer = await kernel.make(Serializer);
  const dispatcher = new Dispatcher({ kernel, options, plugins, router, serializer, host, cors });
  host.handleWith(dispatcher.listener);
  return { options, plugins, host, server: new HttpServer(host, dispatcher) };
}
