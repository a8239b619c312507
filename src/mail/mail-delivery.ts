import { Inject, Injectable } from '../core/injection/decorators.js';
import { Logger } from '../core/logging/logger.js';
import { MAIL_TRANSPORT, type MailTransport, type OutgoingMail } from './mail-transport.js';

export interface SentMail {
  messageId: string;
  /** The recipients that the server refused while it took others. */
  rejected: string[];
}

/** Hands a finished mail to the transport, for the mailer and for its job. */
@Injectable()
export class MailDelivery {
  constructor(
    @Inject(MAIL_TRANSPORT) private readonly transport: MailTransport,
    private readonly logger: Logger,
  ) {}

  async deliver(mail: OutgoingMail, signal?: AbortSignal): Promise<SentMail> {
    const { messageId } = mail;
    const { rejected } = await this.transport.send(mail, signal);
    if (rejected.length > 0) this.logger.warn({ message_id: messageId, rejected }, 'Some recipients were refused');
    return { messageId, rejected };
  }
}
