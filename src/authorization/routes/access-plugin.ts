import { Inject, Injectable } from '../../core/injection/decorators.js';
import { Kernel } from '../../core/kernel.js';
import { PosternError, throwAll } from '../../core/postern-error.js';
import { HttpPlugin } from '../../http/http-plugin.js';
import type { Route } from '../../http/routing/route.js';
import { Router } from '../../http/routing/router.js';
import { AUTHORIZATION_OPTIONS, type AuthorizationOptions } from '../authorization.module.js';
import { addWriteCheck } from '../fields/write-check.js';
import { Gate } from '../gate.js';
import { abilityProblems } from './ability-check.js';

/** Checks the access rules of every route at boot. */
@Injectable()
export class AccessPlugin extends HttpPlugin {
  constructor(
    private readonly gate: Gate,
    @Inject(AUTHORIZATION_OPTIONS) private readonly options: AuthorizationOptions,
    router: Router,
    kernel: Kernel,
  ) {
    super();
    // Not before the start, since a provider may define abilities when it boots.
    kernel.afterStart(({ modules }) => {
      const started = new Set<unknown>(modules);
      this.checkAbilities(router.routes.filter(({ module }) => started.has(module)));
    });
  }

  override route(route: Route): void {
    // Deferred once more, so that what other plugins add to the route counts.
    route.afterDecorators(() => {
      addWriteCheck(route, this.gate.rules);
      const { guards, rules, public: open } = route.facts;
      if (!this.options.requireAccessRule || open || guards.length + rules.length > 0) return;
      throw new PosternError(
        'E_NO_ACCESS_RULE',
        `${route.label} (${route.method} ${route.path}) has no access rule. Add @Guard() or @Can(), or @Public() if it is for everyone.`,
      );
    });
  }

  /** Throws if a route names an ability that nothing can answer. */
  checkAbilities(routes: readonly Route[]): void {
    throwAll(routes.flatMap((route) => abilityProblems(this.gate.rules, route, this.options.knownAbilities ?? [])));
  }
}
