import { toMilliseconds, type Duration } from '../../core/duration.js';
import { PosternError } from '../../core/postern-error.js';

export interface SmtpOptions {
  /** `smtp://user:password@host:587` or `smtps://...`, optionally with `?tls=`. The other options take precedence. */
  url?: string;
  host?: string;
  /** Default: 465 for `implicit` TLS, else 587. */
  port?: number;
  user?: string;
  password?: string;
  /** Default: `implicit` for `smtps://` and port 465, `none` for a server on this machine, else `starttls`, which is then required. */
  tls?: 'implicit' | 'starttls' | 'none';
  /** The certificates to trust, in PEM form, in place of the system's. */
  ca?: string;
  /** How long the server may stay silent. A whole mail may take six times as long. Default: 10 seconds. */
  timeout?: Duration;
}

export interface SmtpSettings extends Pick<SmtpOptions, 'user' | 'password' | 'ca'> {
  host: string;
  port: number;
  tls: NonNullable<SmtpOptions['tls']>;
  timeout: number;
}

const THIS_MACHINE = ['localhost', '127.0.0.1', '::1'];
const LONGEST_TIMEOUT = 3_600_000;

function refuse(message: string): never {
  throw new PosternError('E_INVALID_MAIL_OPTIONS', message);
}

/** No error repeats the URL, since it may hold a password. */
function parseUrl(text: string): SmtpOptions {
  try {
    const { protocol, hostname, port, username, password, searchParams } = new URL(text);
    if (/^smtps?:$/.test(protocol) && [...searchParams.keys()].every((key) => key === 'tls')) {
      return {
        host: hostname.replace(/^\[|\]$/g, ''),
        port: port ? Number(port) : undefined,
        user: decodeURIComponent(username) || undefined,
        password: decodeURIComponent(password) || undefined,
        tls: protocol === 'smtps:' ? 'implicit' : ((searchParams.get('tls') ?? undefined) as SmtpOptions['tls']),
      };
    }
  } catch {
    // The parser's own error would show the URL.
  }
  return refuse(
    "The SMTP URL is malformed. Give one such as 'smtp://user:password@mail.example.com:587', with special characters percent-encoded and no query but ?tls=.",
  );
}

export function smtpSettings(options: SmtpOptions = {}): SmtpSettings {
  const url = options.url === undefined ? {} : parseUrl(options.url);
  const { host = url.host, user = url.user, password = url.password, ca } = options;
  if (!host) refuse("smtpMail() has no server. Give it a URL or a host, such as 'smtp://mail.example.com'.");
  if (password && !user) refuse('smtpMail() has a password but no user. Give both.');

  const givenPort = options.port === undefined ? url.port : Number(options.port);
  const usual = givenPort === 465 ? 'implicit' : THIS_MACHINE.includes(host.toLowerCase()) ? 'none' : 'starttls';
  const tls = options.tls ?? url.tls ?? usual;
  if (!['implicit', 'starttls', 'none'].includes(tls)) refuse("SMTP's tls must be 'implicit', 'starttls' or 'none'.");
  const port = givenPort ?? (tls === 'implicit' ? 465 : 587);
  if (!Number.isInteger(port) || port < 1 || port > 65535) refuse("SMTP's port must be from 1 to 65535.");
  const timeout = toMilliseconds(options.timeout ?? '10s', "SMTP's timeout");
  if (timeout === 0 || timeout > LONGEST_TIMEOUT) refuse("SMTP's timeout must be between 1 ms and an hour.");
  return { host, port, user, password, tls, ca, timeout };
}
