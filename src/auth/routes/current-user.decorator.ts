import { currentUser } from '../../core/context/current-user.js';
import { andThen } from '../../core/maybe-promise.js';
import { PosternError } from '../../core/postern-error.js';
import { parameterDecorator } from '../../http/decorators/parameters.js';
import { AuthState } from '../auth-state.js';
import { accessOf } from './guard.decorator.js';

/** The user, or one of its properties. It is `null` for a guest on a route that admits guests. */
export function CurrentUser(property?: string): ParameterDecorator {
  return parameterDecorator({
    prepare(route, { place }) {
      const access = accessOf(route);
      if (!access) {
        throw new PosternError(
          'E_UNGUARDED_ROUTE',
          `${place} takes @CurrentUser(), but the route has no guard. Add @Guard() to demand a user, or @Public() to accept null.`,
        );
      }
      return (context) =>
        andThen(currentUser(context), (user) => {
          if (user) return property === undefined ? user : (user as Record<string, unknown>)[property];
          // A logout or shouldUse() after the guard must not hand null to a handler that was promised a user.
          if (access.audience === 'users') throw AuthState.find(context)!.unauthenticated();
          return null;
        });
    },
  });
}
