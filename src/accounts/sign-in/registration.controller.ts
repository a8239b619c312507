import { Auth } from '../../auth/auth.js';
import { EventBus } from '../../core/events/event-bus.js';
import { Controller } from '../../http/decorators/controller.js';
import type { Presentable, Reply } from '../../http/responses/reply.js';
import { redirectIntended } from '../../session/forms/redirects.js';
import { Body } from '../../validation/parameters.js';
import { UserRegistered } from '../account-events.js';
import { AccountLimits } from '../account-limits.js';
import { AccountSettings } from '../account-settings.js';
import { Errands } from '../mail/errands.js';
import { AccountRoute } from '../routes/account-route.decorator.js';
import { outcome } from '../routes/outcome.js';
import { PageRenderer } from '../routes/page-renderer.js';
import { RegisterRequest } from '../routes/requests.js';
import { normalizeEmail } from '../users/email.js';
import { EmailVerification } from '../verification/email-verification.js';
import { CreateUser } from './create-user.js';

const REGISTER = { feature: 'registration', admits: 'guests', web: 'register' } as const;

@Controller()
export class RegistrationController {
  constructor(
    private readonly createUser: CreateUser,
    private readonly verification: EmailVerification,
    private readonly auth: Auth,
    private readonly events: EventBus,
    private readonly errands: Errands,
    private readonly limits: AccountLimits,
    private readonly settings: AccountSettings,
    private readonly pages: PageRenderer,
  ) {}

  @AccountRoute('GET', { ...REGISTER, name: 'register' })
  show(): Promise<Reply> {
    return this.pages.render('register', { form: this.pages.form('register.store') });
  }

  @AccountRoute('POST', { ...REGISTER, api: 'auth/register', name: 'register.store', status: 201, field: 'email' })
  async register(@Body() input: RegisterRequest): Promise<Presentable> {
    await this.limits.count('register');
    const user = await this.createUser.handle({ ...input });
    await this.events.emit(new UserRegistered(user));
    await this.errands.attempt(async () => {
      // Signing up and deleting the account, again and again, must not flood somebody's inbox.
      await this.limits.count('mail', `to:${normalizeEmail(input.email)}`);
      await this.verification.sendLink(user);
    });
    return outcome({ data: await this.auth.login(user), to: () => redirectIntended(this.settings.home) });
  }
}
