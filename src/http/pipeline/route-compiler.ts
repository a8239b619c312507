import type { ModuleRef } from '../../core/injection/module-ref.js';
import type { Class } from '../../core/injection/token.js';
import { andThen, type MaybePromise } from '../../core/maybe-promise.js';
import type { ModuleNode } from '../../core/modules/module-node.js';
import { throwAll } from '../../core/postern-error.js';
import { FEATURE, type RouteFeature } from '../decorators/annotations.js';
import { declaredRoutes } from '../decorators/controller.js';
import { addGuard, addInterceptor } from '../decorators/enhancers.js';
import type { ArgumentReader } from '../decorators/parameters.js';
import type { HttpPlugin } from '../http-plugin.js';
import type { HttpOptions } from '../http.module.js';
import type { RequestContext } from '../request-context.js';
import { respond } from '../responses/respond.js';
import type { CompiledRoute } from '../routing/route-tree.js';
import { Route, type RouteDeclaration } from '../routing/route.js';
import { argumentReaders, pipeHandles, readArguments } from './arguments.js';
import { compose, type Chain } from './chain.js';

type Invoke = (context: RequestContext) => MaybePromise<unknown>;
type Controller = Record<string, (...values: unknown[]) => unknown>;

function handlerChain(route: Route, readers: readonly ArgumentReader[]): Chain {
  const { handlerName, status, headers } = route;
  const controller = route.module.handle(route.controller as Class<Controller>);
  const call: Invoke = (context) =>
    andThen(readArguments(readers, context), (values) =>
      andThen(controller.get(), (instance) => instance[handlerName]!(...values)),
    );
  const invoke = route.wrappers.reduceRight<Invoke>(
    (next, wrapper) => (context) => wrapper(context, async () => next(context)),
    call,
  );
  route.invoke = invoke;
  return (context) => {
    context.status = status;
    if (headers.size > 0) for (const [name, value] of headers) context.response.setHeader(name, value);
    return andThen(invoke(context), (result) => respond(result, context, route));
  };
}

/** Turns controllers into routes, each with a chain of only the steps that it declares. */
export class RouteCompiler {
  constructor(
    private readonly options: HttpOptions,
    /** Builds the global enhancers. */
    private readonly root: ModuleRef,
    private readonly plugins: readonly HttpPlugin[],
  ) {}

  /** Throws the problems of all routes at once. */
  async compile(modules: readonly ModuleNode[]): Promise<CompiledRoute[]> {
    const compiled: CompiledRoute[] = [];
    const problems: unknown[] = [];
    for (const module of modules) {
      for (const declaration of module.controllers.flatMap(({ token }) => this.#declarations(token as Class))) {
        try {
          compiled.push(await this.#compile(new Route(declaration, module, this.options)));
        } catch (error) {
          problems.push(error);
        }
      }
    }
    throwAll(problems);
    return compiled;
  }

  #declarations(controller: Class): RouteDeclaration[] {
    return this.plugins.reduce(
      (all, plugin) => all.flatMap((declaration) => plugin.expand?.(declaration) ?? declaration),
      declaredRoutes(controller, this.options.prefix ?? ''),
    );
  }

  async #compile(route: Route): Promise<CompiledRoute> {
    const { guards = [], interceptors = [], pipes = [] } = this.options;
    for (const guard of guards) addGuard(route, guard, this.root);
    for (const interceptor of interceptors) addInterceptor(route, interceptor, this.root);
    for (const feature of route.declaration.metadata<RouteFeature>(FEATURE)) await feature(route);
    const readers = await argumentReaders(route, pipeHandles(pipes, this.root));
    await route.finish();
    for (const plugin of this.plugins) if (plugin.route) await plugin.route(route);
    await route.finish();
    return { route, run: compose(route.orderedLinks(), handlerChain(route, readers)) };
  }
}
