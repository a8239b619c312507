import { detached } from '../../core/context/frame.js';
import { loadPeer } from '../../core/optional-peer.js';
import { HttpException, ServiceUnavailableException } from '../../http/errors/http-exception.js';
import type { Mailbox, MailDriver, MailTransport } from '../mail-transport.js';
import { smtpSettings, type SmtpOptions, type SmtpSettings } from './smtp-options.js';

const TIMEOUTS_PER_MAIL = 6;

function toAddress({ name, email }: Mailbox): { name: string; address: string } {
  return { name, address: email };
}

function translate(error: unknown): HttpException {
  const { code, responseCode = 0, message } = error as { code?: string; responseCode?: number; message: string };
  const cause = new Error(message);
  // 530 asks for a login or TLS: the configuration is at fault, and the mail can go once that is mended.
  if ((code === 'EENVELOPE' || code === 'EMESSAGE') && responseCode >= 500 && responseCode !== 530) {
    return new HttpException(502, 'The mail server refused the mail.', { code: 'E_MAIL_REJECTED', cause });
  }
  return new ServiceUnavailableException('Mail cannot be sent now. Try again shortly.', {
    code: 'E_MAIL_UNAVAILABLE',
    cause,
  });
}

async function createSmtpTransport(settings: SmtpSettings): Promise<MailTransport> {
  const { host, port, user, password, tls, ca, timeout } = settings;
  const { createTransport } = await loadPeer('nodemailer', 'The SMTP transport', () => import('nodemailer'));
  // Each mail has a connection of its own, so none is left to go stale or to close.
  const transporter = createTransport({
    host,
    port,
    auth: user ? { user, pass: password } : undefined,
    secure: tls === 'implicit',
    requireTLS: tls === 'starttls',
    ignoreTLS: tls === 'none',
    tls: ca ? { ca } : undefined,
    dnsTimeout: timeout,
    connectionTimeout: timeout,
    greetingTimeout: timeout,
    socketTimeout: timeout,
    disableFileAccess: true,
    disableUrlAccess: true,
  });

  return {
    async send({ from, to, cc, bcc, replyTo, messageId, subject, text, html, attachments, headers }, signal) {
      // A server that answers a byte at a time never trips the other time-outs.
      const deadline = new AbortController();
      const timer = setTimeout(() => deadline.abort(), timeout * TIMEOUTS_PER_MAIL);
      const message = {
        from: toAddress(from),
        to: to.map(toAddress),
        cc: cc.map(toAddress),
        bcc: bcc.map(toAddress),
        replyTo: replyTo.map(toAddress),
        messageId,
        subject,
        text,
        html,
        attachments,
        headers,
        signal: signal ? AbortSignal.any([signal, deadline.signal]) : deadline.signal,
      };
      try {
        const { rejected } = await detached(() => transporter.sendMail(message));
        return { rejected };
      } catch (error) {
        throw translate(error);
      } finally {
        clearTimeout(timer);
      }
    },
  };
}

/**
 * Sends through an SMTP server. It needs the `nodemailer` package.
 *
 * @example smtpMail('smtp://user:password@mail.example.com:587')
 */
export function smtpMail(options: string | SmtpOptions): MailDriver {
  const settings = smtpSettings(typeof options === 'string' ? { url: options } : options);
  return () => createSmtpTransport(settings);
}
