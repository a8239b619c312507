import { Inject, Injectable } from '../../core/injection/decorators.js';
import { Mailer } from '../../mail/mailer.js';
import { AccountSettings } from '../account-settings.js';
import type { AccountMail } from './account-mails.js';

/** Sends every mail of the module. Replace it to send mails of your own wording. */
@Injectable()
export class AccountMailer {
  @Inject(Mailer) private readonly mailer!: Mailer;
  @Inject(AccountSettings) private readonly settings!: AccountSettings;

  async send(mail: AccountMail): Promise<void> {
    await (this.settings.options.queueMail ? this.mailer.queue(mail) : this.mailer.send(mail));
  }
}
