import type { IncomingMessage } from 'node:http';

/** `none` is a request without a Content-Type. */
export type BodyFormat = 'json' | 'form' | 'multipart' | 'other' | 'none';

export function bodyFormat({ headers }: IncomingMessage): BodyFormat {
  const header = headers['content-type'];
  if (header === 'application/json') return 'json';
  if (!header) return 'none';
  const type = header.split(';', 1)[0]!.trim().toLowerCase();
  if (type === 'application/json' || type.endsWith('+json')) return 'json';
  if (type === 'application/x-www-form-urlencoded') return 'form';
  return type === 'multipart/form-data' ? 'multipart' : 'other';
}

/** The declared charset in lower case, unless it is UTF-8. */
export function foreignCharset({ headers }: IncomingMessage): string | undefined {
  const charset = /;\s*charset\s*=\s*"?([\w.:-]{1,40})/i.exec(headers['content-type'] ?? '')?.[1]?.toLowerCase();
  return charset === 'utf-8' || charset === 'utf8' ? undefined : charset;
}
