import { InjectionToken } from '../core/injection/token.js';
import { PosternError } from '../core/postern-error.js';
import { checkQueueName } from '../queue/option-checks.js';
import { toMailbox } from './addresses.js';
import type { Mailbox, MailDriver } from './mail-transport.js';
import type { Address } from './mailable.js';

export interface MailOptions {
  /** Default: `logMail()`. */
  transport?: MailDriver;
  /** The sender of a mail that names none. Here a string may also have the form `Name <address>`. */
  from?: Address;
  /** The queue for `mailer.queue()`. Default: `default`. */
  queue?: string;
}

export const MAIL_OPTIONS = new InjectionToken<MailOptions>('MAIL_OPTIONS');

export function defaultSender({ from }: MailOptions): Mailbox | undefined {
  if (from === undefined) return undefined;
  const named = typeof from === 'string' ? /^"?([^<>]*?)"? *<([^<>]+)>$/.exec(from.trim()) : null;
  try {
    return toMailbox(named ? { name: named[1], email: named[2]! } : from, 'from');
  } catch {
    throw new PosternError(
      'E_INVALID_MAIL_OPTIONS',
      `MailModule's from is ${JSON.stringify(from)}. Give one address, such as 'Blog <blog@example.com>'.`,
    );
  }
}

export function checkMailOptions(options: MailOptions): void {
  if (options.transport !== undefined && typeof options.transport !== 'function') {
    throw new PosternError(
      'E_INVALID_MAIL_OPTIONS',
      "MailModule's transport must be logMail() or smtpMail(), imported from 'postern/mail'.",
    );
  }
  if (options.queue !== undefined) checkQueueName(options.queue);
  defaultSender(options);
}
