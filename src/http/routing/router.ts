import parseUrl from 'parseurl';
import type { MaybePromise } from '../../core/maybe-promise.js';
import type { LazyEntry } from '../../core/modules/lazy-entry.js';
import { PosternError } from '../../core/postern-error.js';
import { BadRequestException, HttpException, NotFoundException } from '../errors/http-exception.js';
import type { RequestContext } from '../request-context.js';
import { joinPaths } from './path.js';
import { RouteTree, type CompiledRoute, type Leaf } from './route-tree.js';
import type { Route } from './route.js';

function decode(value: string): string {
  if (!value.includes('%')) return value;
  try {
    return decodeURIComponent(value);
  } catch {
    throw new BadRequestException('The path has a malformed percent-escape.', { code: 'E_INVALID_URL' });
  }
}

function pathOf({ incoming }: RequestContext): string {
  try {
    // This is Express's `request.path`. It throws for a target in absolute form with a bad host.
    return parseUrl(incoming)?.pathname ?? '';
  } catch {
    throw new BadRequestException('The request target is not a valid URL.', { code: 'E_INVALID_URL' });
  }
}

function choose(leaves: readonly Leaf[], method: string, context: RequestContext): Leaf | undefined {
  return leaves.find(
    ({ route }) => route.method === method && (route.declaration.constraint?.matches(context) ?? true),
  );
}

/** Whether `path` lies under `root`, where a parameter in `root` stands for any one segment. */
export function isUnder(path: string, root: string): boolean {
  const segments = path.split('/');
  return (
    root === '/' ||
    root.split('/').every((part, index) => part === segments[index] || (part.startsWith(':') && segments[index]))
  );
}

/** The routes of an application. */
export class Router {
  #compiled: CompiledRoute[] = [];
  #tree = new RouteTree();
  #named = new Map<string, Route>();
  #unloaded: { roots: string[]; entry: LazyEntry }[] = [];

  /** Every route so far. Those of a lazy module join when it loads. */
  get routes(): Route[] {
    return this.#compiled.map(({ route }) => route);
  }

  /** @internal */
  get named(): ReadonlyMap<string, Route> {
    return this.#named;
  }

  /** @internal Adds all of the routes or none. */
  add(routes: readonly CompiledRoute[]): void {
    if (routes.length === 0) return;
    const compiled = [...this.#compiled, ...routes];
    const tree = new RouteTree();
    const named = new Map<string, Route>();
    for (const entry of compiled) {
      tree.add(entry);
      const { route } = entry;
      if (route.name === undefined) continue;
      const rival = named.get(route.name) ?? route;
      if (rival.controller !== route.controller || rival.handlerName !== route.handlerName) {
        throw new PosternError(
          'E_DUPLICATE_ROUTE',
          `${route.label} and ${rival.label} are both named '${route.name}'. Rename one.`,
        );
      }
      named.set(route.name, rival);
    }
    [this.#compiled, this.#tree, this.#named] = [compiled, tree, named];
  }

  /** @internal */
  addLazy(entry: LazyEntry, prefix: string): void {
    if (entry.definition.routes.length > 0) this.#unloaded.push({ roots: lazyRoots(entry, prefix), entry });
  }

  /** @internal Runs the request's route. `unmatched` is called when no route has its path. */
  dispatch(context: RequestContext, unmatched?: () => void): MaybePromise<void> {
    const { incoming } = context;
    const { method } = incoming;
    const path = pathOf(context);
    const waiting =
      this.#unloaded.length > 0 && this.#unloaded.find(({ roots }) => roots.some((root) => isUnder(path, root)));
    if (waiting) {
      return waiting.entry.startUp.run().then(() => {
        this.#unloaded = this.#unloaded.filter((other) => other !== waiting);
        return this.dispatch(context, unmatched);
      });
    }

    const leaf = this.#tree.search(path, (leaves, values) => {
      const chosen =
        choose(leaves, method, context) ??
        (method === 'HEAD' ? choose(leaves, 'GET', context) : undefined) ??
        choose(leaves, 'ALL', context);
      if (!chosen) return undefined;
      const params = Object.create(null) as Record<string, string | string[]>;
      chosen.keys.forEach(({ name, wildcard }, index) => {
        params[name] = wildcard ? values[index]!.split('/').map(decode) : decode(values[index]!);
      });
      incoming.params = params as typeof incoming.params;
      return chosen;
    });
    if (!leaf) return this.#refuse(context, path, unmatched);
    context.route = leaf.route;
    return leaf.run(context);
  }

  #refuse(context: RequestContext, path: string, unmatched?: () => void): MaybePromise<void> {
    const { method } = context.incoming;
    const allowed = new Set<string>();
    this.#tree.search(path, (leaves) => {
      for (const { route } of leaves)
        if (route.declaration.constraint?.matches(context) ?? true) allowed.add(route.method);
      return undefined;
    });
    if (allowed.size === 0) {
      if (unmatched) return unmatched();
      throw new NotFoundException('No route matches this path.', { code: 'E_ROUTE_NOT_FOUND' });
    }
    if (allowed.has('GET')) allowed.add('HEAD');
    const allow = [...allowed.add('OPTIONS')].sort().join(', ');
    if (method !== 'OPTIONS')
      throw new HttpException(405, `This path does not take ${method}.`, { headers: { Allow: allow } });
    context.response.setHeader('Allow', allow);
    return context.send({ status: 204 });
  }
}

/** A lazy module's paths count with and without the global prefix, since a controller may opt out of it. */
export function lazyRoots(entry: LazyEntry, prefix: string): string[] {
  return entry.definition.routes.flatMap((root) => [joinPaths(prefix, root), joinPaths(root)]).map(encodeURI);
}
