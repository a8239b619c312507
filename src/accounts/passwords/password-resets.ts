import { Hasher } from '../../auth/passwords/hasher.js';
import { toMilliseconds } from '../../core/duration.js';
import { EventBus } from '../../core/events/event-bus.js';
import { Inject, Injectable } from '../../core/injection/decorators.js';
import { Urls } from '../../http/routing/urls.js';
import { ValidationException } from '../../validation/validation-exception.js';
import { PasswordChanged } from '../account-events.js';
import { AccountLimits } from '../account-limits.js';
import { AccountSettings } from '../account-settings.js';
import { OtherLogins } from '../logins/other-logins.js';
import { AccountMailer } from '../mail/account-mailer.js';
import { ResetPasswordMail } from '../mail/account-mails.js';
import { Errands } from '../mail/errands.js';
import { digest, newSecret } from '../secrets.js';
import { AccountRecords } from '../users/account-records.js';
import { refuseProblems, requireEmail } from '../users/field-problems.js';
import { UserStore } from '../users/user-store.js';
import { PasswordPolicy, passwordProblems, type NewPassword } from './password-policy.js';

const LIFE = toMilliseconds('60m');

export const NO_RESET = { reset_hash: null, reset_seal: null, reset_expires_at: null };

function deadLink(): ValidationException {
  return new ValidationException({ token: 'This link has expired or was already used. Ask for a new one.' });
}

/** Mails reset links, and sets a new password for whoever has one. */
@Injectable()
export class PasswordResets {
  @Inject(AccountSettings) private readonly settings!: AccountSettings;
  @Inject(UserStore) private readonly users!: UserStore;
  @Inject(AccountRecords) private readonly records!: AccountRecords;
  @Inject(AccountLimits) private readonly limits!: AccountLimits;
  @Inject(PasswordPolicy) private readonly policy!: PasswordPolicy;
  @Inject(Hasher) private readonly hasher!: Hasher;
  @Inject(OtherLogins) private readonly logins!: OtherLogins;
  @Inject(AccountMailer) private readonly mailer!: AccountMailer;
  @Inject(Errands) private readonly errands!: Errands;
  @Inject(EventBus) private readonly events!: EventBus;
  @Inject(Urls) private readonly urls!: Urls;

  /** Does nothing for an unknown address, or one that was sent a link in the last minute. A new link replaces the last. */
  async sendLink(typed: string): Promise<void> {
    const email = requireEmail(typed);
    if (!(await this.limits.oncePerMinute(`reset:${email}`))) return;
    const user = await this.users.findByEmail(email);
    if (!user) return;
    const token = newSecret();
    await this.records.update(await this.records.findOrCreate(user), {
      reset_hash: digest(token),
      reset_seal: this.#seal(token, user, await this.users.passwordHashOf(user)),
      reset_expires_at: Date.now() + LIFE,
    });
    await this.mailer.send(new ResetPasswordMail(this.users.emailOf(user), this.#link(token)));
  }

  /** Ends every login and signs nobody in, so two-factor still applies. */
  async reset(input: NewPassword & { token: string }): Promise<void> {
    const tokenHash = digest(input.token);
    const account = await this.records.findBy('reset_hash', tokenHash);
    const user = account && Number(account.reset_expires_at) > Date.now() && (await this.users.find(account.user_id));
    if (!user) throw deadLink();
    const previous = await this.users.passwordHashOf(user);
    if (account.reset_seal !== this.#seal(input.token, user, previous)) throw deadLink();
    const email = this.users.emailOf(user);
    refuseProblems(await passwordProblems(this.policy, input, email));

    const hash = await this.hasher.hash(input.password);
    // Also beforehand: a state store that is down must stop the reset, not leave old logins alive after it.
    await this.logins.endAll(user);
    await this.records.transaction(async () => {
      const taken = await this.records.update(account, NO_RESET, '"reset_hash" = ?', tokenHash);
      if (!taken || !(await this.users.replacePassword(user, hash, previous))) throw deadLink();
    });
    await this.logins.endAll(user);
    await this.records.dropUnconfirmedSecret(account);
    await this.limits.clear('password', account.user_id);
    await this.errands.notify(email, 'passwordChanged');
    await this.events.emit(new PasswordChanged(user, true));
  }

  /** Ties a token to the email and password, however they come to change. */
  #seal(token: string, user: object, passwordHash: string | null): string {
    return digest(token, this.users.emailOf(user), passwordHash ?? '');
  }

  #link(token: string): string {
    const { options, guards } = this.settings;
    const path = guards.web ? this.urls.route('password.reset', { token }) : `/reset-password/${token}`;
    return options.links?.resetPassword?.(token) ?? this.urls.absolute(path);
  }
}
