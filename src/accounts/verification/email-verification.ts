import { EventBus } from '../../core/events/event-bus.js';
import { Inject, Injectable } from '../../core/injection/decorators.js';
import { ForbiddenException } from '../../http/errors/http-exception.js';
import { SignedUrls } from '../../http/signed-urls/signed-urls.js';
import { EmailVerified } from '../account-events.js';
import { AccountSettings } from '../account-settings.js';
import { AccountMailer } from '../mail/account-mailer.js';
import { VerifyEmailMail } from '../mail/account-mails.js';
import { digest } from '../secrets.js';
import { AccountRecords } from '../users/account-records.js';
import { UserStore } from '../users/user-store.js';

/** Whether users have shown that their email address is theirs. */
@Injectable()
export class EmailVerification {
  @Inject(AccountSettings) private readonly settings!: AccountSettings;
  @Inject(UserStore) private readonly users!: UserStore;
  @Inject(AccountRecords) private readonly records!: AccountRecords;
  @Inject(AccountMailer) private readonly mailer!: AccountMailer;
  @Inject(SignedUrls) private readonly urls!: SignedUrls;
  @Inject(EventBus) private readonly events!: EventBus;

  /** True for everyone while the feature is off. */
  async isVerified(user: object): Promise<boolean> {
    if (!this.settings.has('emailVerification')) return true;
    const { verifiedAt } = this.users.entity;
    if (verifiedAt) return Boolean((user as Record<string, unknown>)[verifiedAt]);
    return (await this.records.find(user))?.verified_email === this.users.emailOf(user);
  }

  /** Mails a link, unless the address is verified. */
  async sendLink(user: object): Promise<void> {
    if (await this.isVerified(user)) return;
    const [{ id }, email] = [await this.records.findOrCreate(user), this.users.emailOf(user)];
    const route = this.settings.guards.web ? 'verification.verify' : 'api.verification.verify';
    const url = this.urls.route(route, { id, hash: digest(id, email) }, { expiresIn: '60m' });
    await this.mailer.send(new VerifyEmailMail(email, url));
  }

  /** Verifies the address that `user` has, with no link: for a seeder, an import or a test. */
  async markVerified(user: object): Promise<void> {
    if (await this.isVerified(user)) return;
    const { users, records } = this;
    const [{ verifiedAt, email: property }, email] = [users.entity, users.emailOf(user)];
    // Either write names the address, so it cannot pass to one that was changed in the meantime.
    const marked = verifiedAt
      ? await users.update(user, { [verifiedAt]: new Date() }, { [property]: email })
      : await records.update(await records.findOrCreate(user), { verified_email: email });
    if (marked) await this.events.emit(new EmailVerified(user));
  }

  /** @internal Takes the parameters of a link whose signature has been checked. */
  async follow(id: string, hash: string): Promise<void> {
    const account = await this.records.findBy('id', id);
    const user = account && (await this.records.userOf(account));
    if (user && hash === digest(id, this.users.emailOf(user))) return this.markVerified(user);
    throw new ForbiddenException('This link is for an address that the account no longer has.', {
      code: 'E_STALE_VERIFICATION_LINK',
    });
  }
}
