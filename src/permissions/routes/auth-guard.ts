import type { RequestHandler } from 'express';
import { Auth } from '../../auth/auth.js';
import { can, canAll, canAny } from '../../authorization/routes/can.middleware.js';
import type { Kernel } from '../../core/kernel.js';
import { PosternError } from '../../core/postern-error.js';
import { asMiddleware } from '../../http/pipeline/middleware.js';
import { contextOf } from '../../http/request-context.js';
import { requirement, type NameList } from './requirement.js';

/** A router is written before there is an application, and may serve several. */
function fromAuth(method: 'middleware' | 'guest', guards: readonly string[]): RequestHandler {
  if (!guards.every((name) => typeof name === 'string')) {
    throw new PosternError(
      'E_UNKNOWN_GUARD',
      "AuthGuard's methods take the names of guards and return middleware. Call them: AuthGuard.authenticated().",
    );
  }
  const made = new WeakMap<Kernel, RequestHandler>();
  return async (request, response, next) => {
    const { kernel } = contextOf(request);
    if (!made.has(kernel)) made.set(kernel, (await kernel.resolve(Auth))[method](...guards));
    await made.get(kernel)!(request, response, next);
  };
}

/**
 * Access rules for plain Express routers. A guest gets 401, and a user who lacks what is asked for gets 403.
 *
 * @example router.get('/reports', AuthGuard.authenticated('api'), AuthGuard.role('admin'), showReports);
 */
export const AuthGuard = Object.freeze({
  /** Demands a user, from the named guards or the default one. */
  authenticated: (...guards: string[]): RequestHandler => fromAuth('middleware', guards),
  /** Admits guests alone. */
  guest: (...guards: string[]): RequestHandler => fromAuth('guest', guards),
  can,
  canAny,
  canAll,
  /** Any of these roles. */
  role: (...roles: NameList): RequestHandler => asMiddleware(requirement('role', 'some', roles)),
  /** All of these roles. */
  roles: (...roles: NameList): RequestHandler => asMiddleware(requirement('role', 'every', roles)),
  /** Any of these permissions. */
  permission: (...names: NameList): RequestHandler => asMiddleware(requirement('permission', 'some', names)),
  /** All of these permissions. */
  permissions: (...names: NameList): RequestHandler => asMiddleware(requirement('permission', 'every', names)),
});
