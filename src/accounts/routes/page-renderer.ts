import { currentUser } from '../../core/context/current-user.js';
import { Injectable } from '../../core/injection/decorators.js';
import type { Reply } from '../../http/responses/reply.js';
import { Router } from '../../http/routing/router.js';
import { Urls, type UrlParameters } from '../../http/routing/urls.js';
import { ViewReply } from '../../views/view.js';
import { AccountSettings } from '../account-settings.js';
import type { AccountFeature } from '../accounts-options.js';
import type { AccountForm, AccountLinks, AccountPageName, AccountProps, OwnPageProps } from '../page-props.js';
import { UserStore } from '../users/user-store.js';
import { EmailVerification } from '../verification/email-verification.js';

/** Each link's feature and route. */
const LINKS = {
  register: ['registration', 'register'],
  forgotPassword: ['passwordReset', 'password.request'],
  verifyEmail: ['emailVerification', 'verification.notice'],
  dashboard: ['dashboard', 'dashboard'],
  profile: ['profile', 'profile'],
  twoFactor: ['twoFactor', 'profile.two-factor'],
  sessions: ['sessions', 'profile.sessions'],
  tokens: ['tokens', 'profile.tokens'],
  teams: ['teams', 'teams'],
} as const satisfies Partial<Record<keyof AccountLinks, readonly [AccountFeature, string]>>;

/** Renders the application's page of a name, or else the built-in one, which loads on first use. */
@Injectable()
export class PageRenderer {
  constructor(
    private readonly settings: AccountSettings,
    private readonly users: UserStore,
    private readonly verification: EmailVerification,
    private readonly router: Router,
    private readonly urls: Urls,
  ) {}

  async render<Name extends AccountPageName>(name: Name, props: OwnPageProps[Name]): Promise<Reply> {
    const page = this.settings.options.pages?.[name] ?? (await import('../pages/index.js')).accountPages[name];
    return new ViewReply(page, { ...(await this.#common()), ...props });
  }

  /** The form that goes to a named route. */
  form(name: string, parameters?: UrlParameters): AccountForm {
    const action = this.urls.route(name, parameters);
    return { action, method: this.router.named.get(name)!.method as AccountForm['method'] };
  }

  async #common(): Promise<AccountProps> {
    const { settings, users, urls } = this;
    const user = await currentUser();
    const links = Object.entries(LINKS).filter(([, [feature]]) => settings.has(feature));
    return {
      links: {
        home: settings.home,
        login: urls.route('login'),
        ...Object.fromEntries(links.map(([key, [, route]]) => [key, urls.route(route)])),
      },
      logout: this.form('logout'),
      account: user && {
        name: users.nameOf(user),
        email: users.emailOf(user),
        verified: await this.verification.isVerified(user),
      },
      hasName: users.entity.name !== undefined,
      passwordMinLength: settings.passwordMinLength,
    };
  }
}
