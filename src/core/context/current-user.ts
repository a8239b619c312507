import { InjectionToken } from '../injection/token.js';
import { andThen, type MaybePromise } from '../maybe-promise.js';
import { currentContext, type Context } from './context.js';

/** Finds the user of a context that no guard has looked at yet. The auth module provides it, globally. */
export interface UserResolver {
  resolve(context: Context): MaybePromise<object | null>;
}

export const USER_RESOLVER = new InjectionToken<UserResolver>('USER_RESOLVER', {
  useFactory: () => ({ resolve: () => null }),
});

/** The user of the request in progress, or `null` for a guest. */
export function currentUser(context: Context | undefined = currentContext()): MaybePromise<object | null> {
  if (!context) return null;
  if (context.user !== undefined) return context.user;
  return andThen(context.kernel.resolve(USER_RESOLVER), (resolver) => resolver.resolve(context));
}
