import { CurrentUser } from '../../auth/routes/current-user.decorator.js';
import { Inject, Optional } from '../../core/injection/decorators.js';
import { Controller } from '../../http/decorators/controller.js';
import { NotFoundException } from '../../http/errors/http-exception.js';
import { redirectToRoute } from '../../http/responses/redirect.js';
import type { Presentable, Reply } from '../../http/responses/reply.js';
import { UserSessions, type UserSessionsOptions } from '../../session/guard/user-sessions.js';
import { Param } from '../../validation/parameters.js';
import { AccountSettings } from '../account-settings.js';
import { ConfirmPassword } from '../passwords/confirm-password.decorator.js';
import { AccountRoute } from '../routes/account-route.decorator.js';
import { isBrowser, outcome } from '../routes/outcome.js';
import { PageRenderer } from '../routes/page-renderer.js';

const at = (path = '') => ({ feature: 'sessions', web: `profile/sessions${path}`, api: `me/sessions${path}` }) as const;

const toSessions = (): Reply => redirectToRoute('profile.sessions');

@Controller()
@ConfirmPassword()
export class SessionsController {
  readonly #guard: UserSessionsOptions;

  constructor(
    // An application without pages has no sessions, and none of these routes.
    @Optional() @Inject(UserSessions) private readonly sessions: UserSessions,
    private readonly pages: PageRenderer,
    settings: AccountSettings,
  ) {
    this.#guard = { guard: settings.guards.web };
  }

  @AccountRoute('GET', { ...at(), name: 'profile.sessions' })
  async list(@CurrentUser() user: object): Promise<object> {
    const sessions = await this.sessions.list(user, this.#guard);
    if (!isBrowser()) return sessions;
    return this.pages.render('sessions', {
      sessions: sessions.map(({ id, ip, user_agent, last_seen_at, current }) => ({
        ip,
        userAgent: user_agent,
        lastSeenAt: last_seen_at,
        current,
        end: this.pages.form('sessions.destroy', { id }),
      })),
      endOthers: this.pages.form('sessions.destroy-others'),
    });
  }

  @AccountRoute('DELETE', { ...at(), name: 'sessions.destroy-others', status: 204 })
  async endOthers(@CurrentUser() user: object): Promise<Presentable> {
    await this.sessions.endOthers(user, this.#guard);
    return outcome({ status: 'Your other sessions have ended.', to: toSessions });
  }

  @AccountRoute('DELETE', { ...at('/:id'), name: 'sessions.destroy', status: 204 })
  async end(@CurrentUser() user: object, @Param('id') id: string): Promise<Presentable> {
    if (!(await this.sessions.end(user, id, this.#guard))) throw new NotFoundException('You have no such session.');
    return outcome({ status: 'The session has ended.', to: toSessions });
  }
}
