import { accessOf } from '../../auth/routes/guard.decorator.js';
import type { Token } from '../../core/injection/token.js';
import { PosternError } from '../../core/postern-error.js';
import { createRouteDecorator, type RouteDecorator } from '../../http/decorators/annotations.js';
import type { HttpException } from '../../http/errors/http-exception.js';
import type { RequestContext } from '../../http/request-context.js';
import { redirectToRoute } from '../../http/responses/redirect.js';
import { previousPage } from '../../session/forms/redirects.js';
import { Session } from '../../session/session.js';
import { WebRequest } from '../../session/web/web-request.js';
import { AccountSettings } from '../account-settings.js';
import { isBrowser } from './outcome.js';

export interface UserRequirement<Service> {
  /** The decorator's, for messages. */
  name: string;
  service: Token<Service>;
  isMet(service: Service, user: object): Promise<boolean>;
  /** The route of the page on which a user can meet it. */
  page: string;
  refusal(): HttpException;
}

async function rememberWanted(context: RequestContext): Promise<void> {
  const { method, originalUrl } = context.request;
  const wanted = method === 'GET' ? originalUrl : await previousPage(WebRequest.find(context)!);
  (await context.make(Session)).setIntendedUrl(wanted ?? '');
}

/** A decorator that sends a browser to a page and back, and refuses other clients, until the user meets `requirement`. */
export function requirementDecorator<Service>(requirement: UserRequirement<Service>): RouteDecorator {
  return createRouteDecorator((route) =>
    route.shared(requirement, async () => {
      const place = `${requirement.name} on ${route.label}`;
      if (!route.module.has(AccountSettings))
        throw new PosternError('E_NO_ACCOUNTS_MODULE', `${place} needs AccountsModule.forRoot(). Import it.`);
      if (accessOf(route)?.audience !== 'users')
        throw new PosternError('E_ACCOUNT_RULE_NEEDS_USER', `${place} needs a user. Give the route a @Guard().`);
      const { guards } = await route.module.make(AccountSettings);
      const service = route.module.handle(requirement.service, place);
      route.addStep('guard', async (context) => {
        if (await requirement.isMet(await service.get(), context.user!)) return undefined;
        if (context.guard !== guards.web || !isBrowser(context)) throw requirement.refusal();
        await rememberWanted(context);
        return redirectToRoute(requirement.page);
      });
    }),
  );
}
