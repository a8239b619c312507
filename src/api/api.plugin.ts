import { Inject, Injectable } from '../core/injection/decorators.js';
import { HttpPlugin } from '../http/http-plugin.js';
import { joinPaths } from '../http/routing/path.js';
import type { Route, RouteDeclaration } from '../http/routing/route.js';
import { API_OPTIONS, builtInPaths, type ApiOptions } from './api-options.js';
import { translateDomainError } from './errors/domain-errors.js';
import { Readiness } from './operations/readiness.js';
import { Versioning } from './versioning/versioning.js';

/** Marks the module's own routes, whose paths come from its options. */
export const BUILT_IN = Symbol('built in');

@Injectable()
export class ApiPlugin extends HttpPlugin {
  readonly versioning: Versioning | undefined;

  constructor(
    @Inject(API_OPTIONS) private readonly options: ApiOptions,
    private readonly readiness: Readiness,
  ) {
    super();
    this.versioning = options.versioning && new Versioning(options.versioning);
  }

  override expand(declaration: RouteDeclaration): RouteDeclaration[] {
    if (declaration.metadata(BUILT_IN).length === 0) return this.versioning?.expand(declaration) ?? [declaration];
    const base = builtInPaths(this.options)[declaration.handlerName];
    return base ? [{ ...declaration, path: joinPaths(base, declaration.path) }] : [];
  }

  override route(route: Route): void {
    this.versioning?.negotiate(route);
  }

  override translateError(error: unknown): unknown {
    return translateDomainError(error, this.options.errors ?? []);
  }

  override drain(): void {
    this.readiness.closing = true;
  }
}
