import { AuthState } from '../../auth/auth-state.js';
import { Guard, Guest } from '../../auth/routes/guard.decorator.js';
import { Injectable } from '../../core/injection/decorators.js';
import { annotationsOf, type RouteDecorator } from '../../http/decorators/annotations.js';
import { ForbiddenException, HttpException } from '../../http/errors/http-exception.js';
import { HttpPlugin } from '../../http/http-plugin.js';
import type { RequestContext } from '../../http/request-context.js';
import { joinPaths } from '../../http/routing/path.js';
import type { Route, RouteDeclaration, Wrapper } from '../../http/routing/route.js';
import { isWebRoute } from '../../session/web/web-route.js';
import { ValidationException } from '../../validation/validation-exception.js';
import { AccountSettings } from '../account-settings.js';
import { redirectToChallenge } from '../two-factor/two-factor-required.js';
import { ACCOUNT_ROUTE, type AccountRouteOptions } from './account-route.decorator.js';
import { isBrowser } from './outcome.js';

const FORM_ERRORS = [
  'E_INVALID_CREDENTIALS',
  'E_LOGIN_LOCKED',
  'E_TOO_MANY_REQUESTS',
  'E_INVALID_PERSONAL_TOKEN',
  'E_TWO_FACTOR_STATE',
];

/** As if `decorator` stood on the controller. The guards' names come from the options, after the classes were defined. */
function decorated(declaration: RouteDeclaration, decorator: RouteDecorator): RouteDeclaration {
  class Holder {}
  decorator(Holder);
  return {
    ...declaration,
    metadata: <T>(key: unknown) => [...annotationsOf<T>(Holder, undefined, key), ...declaration.metadata<T>(key)],
  };
}

function refuseLimitedToken(context: RequestContext): void {
  if (!AuthState.find(context)?.known(context.guard ?? '')?.abilities) return;
  throw new ForbiddenException('A limited token cannot manage the account.', { code: 'E_INSUFFICIENT_SCOPE' });
}

function besideField(field: string): Wrapper {
  return (context, next) =>
    next().catch((error: unknown) => {
      const belongsToForm = error instanceof HttpException && FORM_ERRORS.includes(error.code) && isBrowser(context);
      throw belongsToForm ? new ValidationException({ [field]: error.message }) : error;
    });
}

/** Turns each `@AccountRoute` into a web route, an API route, both or neither, as the options say. */
@Injectable()
export class AccountsPlugin extends HttpPlugin {
  constructor(private readonly settings: AccountSettings) {
    super();
  }

  override expand(declaration: RouteDeclaration): RouteDeclaration[] {
    const [route] = declaration.metadata<AccountRouteOptions>(ACCOUNT_ROUTE);
    if (!route) return [declaration];
    if (route.feature && !this.settings.has(route.feature)) return [];
    return (['web', 'api'] as const).flatMap((surface) => this.#on(surface, declaration, route) ?? []);
  }

  override route(route: Route): void {
    // Also on the application's own routes, whose `auth.attempt` may ask for a code.
    if (this.settings.has('twoFactor') && isWebRoute(route)) route.recover(redirectToChallenge);
    const own = route.metadata<AccountRouteOptions>(ACCOUNT_ROUTE);
    if (!own) return;
    route.status = own.status ?? 200;
    if (!own.admits) route.addStep('guard', refuseLimitedToken);
    if (own.field) route.wrap(besideField(own.field));
    if (own.admits !== 'tokens') route.headers.set('Cache-Control', 'no-store');
  }

  #on(surface: 'web' | 'api', declaration: RouteDeclaration, route: AccountRouteOptions): RouteDeclaration | undefined {
    const { guards, options } = this.settings;
    const [guard, path, isWeb] = [guards[surface], route[surface], surface === 'web'];
    if (guard === undefined || path === undefined) return undefined;
    const prefix = joinPaths((options[surface] || {}).prefix ?? (isWeb ? '' : declaration.prefix));
    const placed = { ...declaration, prefix, path: joinPaths(path), name: isWeb ? route.name : `api.${route.name}` };
    if (route.admits === 'guests' && isWeb) return decorated(placed, Guest(guard));
    if (route.admits === 'tokens' && guards.token) return decorated(placed, Guard(guard, guards.token));
    return decorated(placed, Guard(guard, { optional: route.admits === 'guests' || route.admits === 'anyone' }));
  }
}
