import type { ModuleRef } from '../core/injection/module-ref.js';
import { InjectionToken } from '../core/injection/token.js';
import type { MaybePromise } from '../core/maybe-promise.js';

export interface Mailbox {
  email: string;
  /** Empty when there is none. */
  name: string;
}

/** A mail that has been rendered and checked: no header value holds a line break, and each mailbox is one address. */
export interface OutgoingMail {
  /** The `Message-ID`, with its angle brackets. It stays the same when a queued mail is tried again. */
  messageId: string;
  /** The name of the mail's class, if it has one. */
  mailable?: string;
  from: Mailbox;
  to: Mailbox[];
  cc: Mailbox[];
  bcc: Mailbox[];
  replyTo: Mailbox[];
  subject: string;
  text: string;
  html?: string;
  attachments: { filename: string; content: Buffer; contentType?: string; cid?: string }[];
  headers: Record<string, string>;
}

export interface MailTransport {
  /** `rejected` lists the recipients that the server refused while it took others. */
  send(mail: OutgoingMail, signal?: AbortSignal): Promise<{ rejected: string[] }>;
}

/** Makes a transport when the first mail is sent. */
export type MailDriver = (module: ModuleRef) => MaybePromise<MailTransport>;

export const MAIL_TRANSPORT = new InjectionToken<MailTransport>('MAIL_TRANSPORT');
