import { randomUUID } from 'node:crypto';
import { domainToASCII } from 'node:url';
import { Environment } from '../core/config/environment.js';
import { Inject, Injectable } from '../core/injection/decorators.js';
import { ModuleRef } from '../core/injection/module-ref.js';
import { PosternError } from '../core/postern-error.js';
import { ViewElement } from '../views/element.js';
import { toHtml } from '../views/engines/html.js';
import { Views } from '../views/views.js';
import { toMailbox, toMailboxes } from './addresses.js';
import { readAttachment } from './attachments.js';
import { checkHeaders, checkText, invalidMail, oneLine } from './headers.js';
import { defaultSender, MAIL_OPTIONS, type MailOptions } from './mail-options.js';
import type { Mailbox, OutgoingMail } from './mail-transport.js';
import { Mailable, MailView, type MailMessage, type Recipients } from './mailable.js';
import { plainText } from './plain-text.js';

const DEVELOPMENT_SENDER: Mailbox = { email: 'no-reply@localhost', name: '' };

/** Renders and checks a mail. It copies known fields only, so nothing else of a message can reach a transport. */
@Injectable()
export class MailComposer {
  readonly #sender: Mailbox | undefined;

  constructor(
    @Inject(MAIL_OPTIONS) options: MailOptions,
    environment: Environment,
    private readonly module: ModuleRef,
  ) {
    this.#sender = defaultSender(options) ?? (environment.isProduction ? undefined : DEVELOPMENT_SENDER);
  }

  async compose(mail: Mailable | MailMessage, recipients: Recipients): Promise<OutgoingMail> {
    const message = mail instanceof Mailable ? await mail.build() : mail;
    if (typeof message !== 'object' || message === null) {
      throw invalidMail('A mail is a message, or an instance of a Mailable whose build() returns one. Pass either.');
    }
    // First, since a stream that nobody listens to yet would crash the process with its error.
    const attachments = await Promise.all((message.attachments ?? []).map(readAttachment));
    const from = this.#from(message);
    const [to, cc, bcc] = (['to', 'cc', 'bcc'] as const).map((field) =>
      toMailboxes(recipients[field] ?? message[field], field),
    ) as [Mailbox[], Mailbox[], Mailbox[]];
    if (to.length + cc.length + bcc.length === 0)
      throw invalidMail('The mail has no recipient. Give it to, cc or bcc.');

    return {
      messageId: `<${randomUUID()}@${domainToASCII(from.email.split('@')[1]!) || 'localhost'}>`,
      ...(mail instanceof Mailable && { mailable: mail.constructor.name }),
      from,
      to,
      cc,
      bcc,
      replyTo: toMailboxes(message.replyTo, 'reply-to'),
      subject: oneLine(checkText(message.subject, "The mail's subject")),
      ...(await this.#body(message)),
      attachments,
      headers: checkHeaders(message.headers),
    };
  }

  #from({ from }: MailMessage): Mailbox {
    if (from !== undefined) return toMailbox(from, 'from');
    if (this.#sender) return { ...this.#sender };
    throw new PosternError('E_MAIL_NO_SENDER', 'The mail has no sender. Give MailModule.forRoot() or the mail a from.');
  }

  async #body(message: MailMessage): Promise<Pick<OutgoingMail, 'text' | 'html'>> {
    const text = message.text === undefined ? undefined : checkText(message.text, "The mail's text");
    if (message.html !== undefined) {
      const html = await this.#render(message.html);
      return { html, text: text ?? (await plainText(html)) };
    }
    if (text === undefined) throw invalidMail('The mail has no content. Give it text or html.');
    return { text };
  }

  async #render(html: NonNullable<MailMessage['html']>): Promise<string> {
    if (html instanceof ViewElement) return toHtml(html);
    if (!(html instanceof MailView)) return checkText(html, "The mail's html");
    if (!this.module.has(Views)) {
      throw new PosternError('E_MAIL_NO_VIEWS', 'A mail with a view needs an engine. Import ViewsModule.forRoot().');
    }
    const [component, props, options] = html.parts;
    return (await this.module.make(Views)).render(component, props as never, options);
  }
}
