import { andThen } from '../../core/maybe-promise.js';
import { PosternError } from '../../core/postern-error.js';
import { createRouteDecorator, type RouteDecorator } from '../../http/decorators/annotations.js';
import { ForbiddenException } from '../../http/errors/http-exception.js';
import { AuthState } from '../auth-state.js';
import { grants, isAbility } from '../guards/abilities.js';

/** Demands a user whose token has all of these abilities. A session or JWT is not limited, and so has every one. */
export function TokenCan(...abilities: [string, ...string[]]): RouteDecorator {
  return createRouteDecorator((route) => {
    if (abilities.length === 0 || !abilities.every(isAbility)) {
      throw new PosternError(
        'E_INVALID_TOKEN_ABILITY',
        `@TokenCan on ${route.label} needs one ability or more, in ASCII without spaces or quotes, such as 'posts:write'.`,
      );
    }
    route.facts.rules.push(`token ${abilities.join(' ')}`);
    route.afterDecorators(() => {
      if (route.facts.guards.length === 0)
        throw new PosternError('E_UNGUARDED_ROUTE', `${route.label} has @TokenCan, but no guard. Add @Guard().`);
    });
    route.addStep('guard', (context) => {
      const state = AuthState.find(context)!;
      const guard = state.currentGuard;
      return andThen(state.identity(guard), (identity) => {
        if (!identity) throw state.unauthenticated();
        const ability = abilities.find((needed) => !grants(identity, needed));
        if (ability === undefined) return;
        const { challenge } = state.registry.get(guard);
        throw new ForbiddenException(`This token lacks the ability '${ability}'.`, {
          code: 'E_INSUFFICIENT_SCOPE',
          about: { guard, ability },
          headers: challenge
            ? { 'WWW-Authenticate': `${challenge}, error="insufficient_scope", scope="${abilities.join(' ')}"` }
            : {},
        });
      });
    });
  });
}
