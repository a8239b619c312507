import { AssertionError } from 'node:assert';
import type { Provider } from '../core/injection/provider.js';
import type { AbstractClass } from '../core/injection/token.js';
import { MAIL_TRANSPORT, type MailTransport, type OutgoingMail } from './mail-transport.js';
import type { Mailable } from './mailable.js';

type Matcher = (mail: OutgoingMail) => boolean;

/**
 * Takes the transport's place. Mails are still rendered and checked, and a queued one arrives when its job runs.
 *
 * @example
 * const mail = new FakeMail();
 * const app = await bootstrap(AppModule, { overrides: [mail.provider] });
 */
export class FakeMail {
  readonly sent: OutgoingMail[] = [];
  /** For `overrides`. */
  readonly provider: Provider;

  constructor() {
    const transport: MailTransport = {
      send: async (mail) => {
        this.sent.push(mail);
        return { rejected: [] };
      },
    };
    this.provider = { provide: MAIL_TRANSPORT, useValue: transport };
  }

  /** The mails that have this address in `to`, `cc` or `bcc`. */
  sentTo(email: string): OutgoingMail[] {
    return this.sent.filter(({ to, cc, bcc }) =>
      [...to, ...cc, ...bcc].some((mailbox) => mailbox.email.toLowerCase() === email.toLowerCase()),
    );
  }

  assertSent(mailable: AbstractClass<Mailable>, matches?: Matcher): void {
    if (!this.#has(mailable, matches)) this.#fail(`No ${matches ? 'matching ' : ''}${mailable.name} was sent`);
  }

  assertNotSent(mailable: AbstractClass<Mailable>, matches?: Matcher): void {
    if (this.#has(mailable, matches)) this.#fail(`${mailable.name} was sent`);
  }

  assertNothingSent(): void {
    if (this.sent.length > 0) this.#fail('Mail was sent');
  }

  #has({ name }: AbstractClass<Mailable>, matches: Matcher = () => true): boolean {
    return this.sent.some((mail) => mail.mailable === name && matches(mail));
  }

  #fail(problem: string): never {
    const subjects = this.sent.map(({ subject }) => JSON.stringify(subject)).join(', ');
    throw new AssertionError({ message: `${problem}. Sent: ${subjects || 'nothing'}.` });
  }
}
