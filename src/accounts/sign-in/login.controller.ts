import { Auth } from '../../auth/auth.js';
import { PosternError } from '../../core/postern-error.js';
import { Controller } from '../../http/decorators/controller.js';
import { NotFoundException } from '../../http/errors/http-exception.js';
import { redirect, redirectToRoute } from '../../http/responses/redirect.js';
import type { Presentable, Reply } from '../../http/responses/reply.js';
import { Router } from '../../http/routing/router.js';
import { redirectIntended } from '../../session/forms/redirects.js';
import { Body } from '../../validation/parameters.js';
import { AccountSettings } from '../account-settings.js';
import { AccountRoute } from '../routes/account-route.decorator.js';
import { outcome } from '../routes/outcome.js';
import { PageRenderer } from '../routes/page-renderer.js';
import { LoginRequest, RefreshRequest } from '../routes/requests.js';
import { AuthenticateUser } from './authenticate-user.js';

/** Where a guest goes: the front page, if the application has one. */
export function toFrontPage(router: Router): Reply {
  const exists = router.routes.some(({ method, path }) => method === 'GET' && (path || '/') === '/');
  return exists ? redirect('/') : redirectToRoute('login');
}

@Controller()
export class LoginController {
  constructor(
    private readonly authenticate: AuthenticateUser,
    private readonly auth: Auth,
    private readonly router: Router,
    private readonly settings: AccountSettings,
    private readonly pages: PageRenderer,
  ) {}

  @AccountRoute('GET', { web: 'login', name: 'login', admits: 'guests' })
  show(): Promise<Reply> {
    return this.pages.render('login', { form: this.pages.form('login.store') });
  }

  @AccountRoute('POST', { web: 'login', api: 'auth/login', name: 'login.store', admits: 'guests', field: 'email' })
  async login(@Body() input: LoginRequest): Promise<Presentable> {
    return outcome({ data: await this.authenticate.handle(input), to: () => redirectIntended(this.settings.home) });
  }

  @AccountRoute('POST', { api: 'auth/refresh', name: 'refresh', admits: 'anyone' })
  refresh(@Body() input: RefreshRequest): Promise<object> {
    return this.auth.refresh(input.refresh_token).catch((error: unknown) => {
      const isOff = error instanceof PosternError && error.code === 'E_GUARD_UNSUPPORTED';
      throw isOff ? new NotFoundException('This API issues no refresh tokens.') : error;
    });
  }

  @AccountRoute('POST', { web: 'logout', api: 'auth/logout', name: 'logout', status: 204 })
  async logout(): Promise<Presentable> {
    await this.auth.logout();
    return outcome({ to: () => toFrontPage(this.router) });
  }
}
