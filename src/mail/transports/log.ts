import { Environment } from '../../core/config/environment.js';
import { Logger } from '../../core/logging/logger.js';
import type { Mailbox, MailDriver, OutgoingMail } from '../mail-transport.js';

export interface LogMailOptions {
  /** Default: standard output, unless the log level is `silent`. */
  destination?: { write(text: string): unknown };
}

const RULE = '-'.repeat(72);

function names(mailboxes: readonly Mailbox[]): string {
  return mailboxes.map(({ name, email }) => (name ? `${JSON.stringify(name)} <${email}>` : email)).join(', ');
}

function printable(mail: OutgoingMail): string {
  const fields = {
    From: names([mail.from]),
    To: names(mail.to),
    Cc: names(mail.cc),
    Bcc: names(mail.bcc),
    'Reply-To': names(mail.replyTo),
    Subject: mail.subject,
    Attachments: mail.attachments.map((file) => `${file.filename} (${file.content.length} bytes)`).join(', '),
  };
  const head = Object.entries(fields).flatMap(([name, value]) => (value ? [`${name}: ${value}`] : []));
  // Indented, so that a user's text cannot pass for a line of the log.
  const body = mail.text.split(/\r\n|\r|\n/).map((line) => line && `  ${line}`);
  const text = [RULE, 'Mail (logged, not sent)', ...head, '', ...body, RULE, ''].join('\n');
  // A terminal would obey control characters.
  return text.replace(/[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu, '');
}

/** Prints each mail in place of sending it. In production it prints nothing of the mail, and warns. */
export function logMail(options: LogMailOptions = {}): MailDriver {
  return async (module) => {
    const { isProduction } = await module.make(Environment);
    const logger = await module.make(Logger);
    // Past the logger, which would mask the tokens in links and escape the line breaks.
    const destination = options.destination ?? (logger.isEnabled('fatal') ? process.stdout : undefined);
    return {
      async send(mail) {
        if (isProduction) {
          logger.warn(
            { message_id: mail.messageId, mailable: mail.mailable },
            'A mail was not sent, because the transport is the log. Give MailModule smtpMail().',
          );
        } else {
          destination?.write(printable(mail));
        }
        return { rejected: [] };
      },
    };
  };
}
