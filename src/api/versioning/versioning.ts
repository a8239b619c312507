import { ContextKey } from '../../core/context/context.js';
import { PosternError } from '../../core/postern-error.js';
import { HttpException } from '../../http/errors/http-exception.js';
import type { RequestContext } from '../../http/request-context.js';
import { joinPaths } from '../../http/routing/path.js';
import type { Route, RouteDeclaration } from '../../http/routing/route.js';
import { VERSIONS } from './version.decorator.js';

export interface VersioningOptions {
  /** `uri` is `/api/v2/posts`; `accept` is `Accept: application/json; version=2`. Default: `uri`. */
  type?: 'uri' | 'accept';
  /** Such as `['v1', 'v2']`. */
  versions: readonly string[];
  /** For a request that names none, and for the plain names of routes. Default: the first. */
  default?: string;
}

const ASKED = new ContextKey<string>('asked version');
const IN_ACCEPT = /;\s*version="?v?([\w.-]{1,30})|\/vnd\.[\w.-]{1,100}?\.v(\d[\d.]{0,20})\+json/i;

function invalid(problem: string): PosternError {
  return new PosternError('E_INVALID_VERSION', problem);
}

/** Gives each route a copy for each version that it serves. */
export class Versioning {
  readonly versions: readonly string[];
  readonly default: string;
  readonly byHeader: boolean;
  /** The places where a handler was written for one version, and so replaces the one for all. */
  readonly #specific = new Set<string>();
  readonly #places = new WeakMap<RouteDeclaration, string>();

  constructor({ type, versions, default: fallback = versions?.[0] }: VersioningOptions) {
    if (!fallback || !versions.includes(fallback) || !versions.every((version) => /^v\d[\w.-]{0,29}$/.test(version)))
      throw invalid("`versioning` needs `versions` such as ['v1', 'v2'], and a `default` that is among them.");
    this.versions = versions;
    this.default = fallback;
    this.byHeader = type === 'accept';
  }

  expand(declaration: RouteDeclaration): RouteDeclaration[] {
    const named = declaration.metadata<string[] | false>(VERSIONS).at(-1);
    if (named === false || (!named && declaration.ownPrefix)) return [declaration];
    const unknown = named?.find((version) => !this.versions.includes(version));
    if (unknown !== undefined) {
      const label = `${declaration.controller.name}.${declaration.handlerName}`;
      throw invalid(
        `${label} names the version '${unknown}'. Add it to \`versions\`, or use one of: ${this.versions.join(', ')}.`,
      );
    }
    return (named ?? this.versions).map((version) => this.#copy(declaration, version, Boolean(named)));
  }

  /** Whether another handler answers in this one's place. */
  isReplaced(route: Route): boolean {
    const { declaration } = route;
    return this.#specific.has(this.#places.get(declaration) ?? '');
  }

  /** Has a route that is chosen by header say so to caches, and refuse a version that does not exist. */
  negotiate(route: Route): void {
    if (!this.byHeader || route.declaration.version === undefined) return;
    route.addStep('middleware', (context) => {
      context.response.vary('Accept');
      if (this.versions.includes(this.#asked(context))) return;
      throw new HttpException(406, `This version does not exist. The versions are: ${this.versions.join(', ')}.`, {
        code: 'E_UNKNOWN_VERSION',
        details: { versions: this.versions },
      });
    });
  }

  #copy(declaration: RouteDeclaration, version: string, specific: boolean): RouteDeclaration {
    const { method, path, name } = declaration;
    const prefix = this.byHeader
      ? declaration.prefix
      : joinPaths(declaration.prefix.replace(/\/v\d[\w.-]*$/, ''), version);
    const place = `${version} ${method} ${joinPaths(prefix, path).replace(/([:*])\w+/g, '$1')}`;
    const matches = (context: RequestContext): boolean =>
      (specific || !this.#specific.has(place)) && (!this.byHeader || this.#served(context) === version);
    const copy = {
      ...declaration,
      prefix,
      version,
      name: name === undefined || version === this.default ? name : `${version}.${name}`,
      constraint: specific || this.byHeader ? { key: `${version} ${specific}`, matches } : undefined,
    };
    if (specific) this.#specific.add(place);
    else this.#places.set(copy, place);
    return copy;
  }

  #asked(context: RequestContext): string {
    const known = context.get(ASKED);
    if (known) return known;
    const match = IN_ACCEPT.exec(context.request.headers.accept ?? '');
    return context.set(ASKED, match ? `v${match[1] ?? match[2]}` : this.default);
  }

  /** An unknown version reaches the default one's route, which refuses it. */
  #served(context: RequestContext): string {
    const asked = this.#asked(context);
    return this.versions.includes(asked) ? asked : this.default;
  }
}
