import { Job, UnrecoverableError, type JobRun } from '../queue/job.js';
import { MailDelivery } from './mail-delivery.js';
import type { OutgoingMail } from './mail-transport.js';

type StoredAttachment = Omit<OutgoingMail['attachments'][number], 'contentType'> & { content_type?: string };

export type StoredMail = Omit<OutgoingMail, 'messageId' | 'replyTo' | 'attachments'> & {
  message_id: string;
  reply_to: OutgoingMail['replyTo'];
  attachments: StoredAttachment[];
};

export function toStoredMail({ messageId, replyTo, attachments, ...rest }: OutgoingMail): StoredMail {
  return {
    ...rest,
    message_id: messageId,
    reply_to: replyTo,
    attachments: attachments.map(({ contentType, ...file }) => ({ ...file, content_type: contentType })),
  };
}

function fromStoredMail({ message_id, reply_to, attachments, ...rest }: StoredMail): OutgoingMail {
  return {
    ...rest,
    messageId: message_id,
    replyTo: reply_to,
    attachments: attachments.map(({ content_type, ...file }) => ({ ...file, contentType: content_type })),
  };
}

/** The name carries the version of the payload. */
@Job('postern.mail.v1', { attempts: 6, backoff: ['10s', '1m', '5m', '30m', '2h'] })
export class SendMailJob {
  constructor(private readonly delivery: MailDelivery) {}

  async handle(mail: StoredMail, { signal }: JobRun): Promise<void> {
    try {
      await this.delivery.deliver(fromStoredMail(mail), signal);
    } catch (error) {
      if ((error as { code?: unknown } | null)?.code !== 'E_MAIL_REJECTED') throw error;
      const { message, cause } = error as Error;
      throw new UnrecoverableError(`E_MAIL_REJECTED: ${message}`, { cause });
    }
  }
}
