import { PosternError } from '../core/postern-error.js';

/** These have fields of their own, or decide who gets the mail and how it is parsed. */
const RESERVED = /^(from|sender|to|cc|bcc|reply-to|subject|message-id|mime-version|return-path|content-.*|resent-.*)$/i;

/** Turns line breaks and other control characters into spaces. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ').trim();
}

export function invalidMail(message: string): PosternError {
  return new PosternError('E_INVALID_MAIL', message);
}

/** nodemailer gives objects a meaning of their own, such as `{ path }`, so parsed JSON must not pass as text. */
export function checkText(value: unknown, name: string): string {
  if (typeof value === 'string') return value;
  throw invalidMail(`${name} is ${value === null ? 'null' : `of type ${typeof value}`}. Give a string.`);
}

export function checkHeaders(headers: Readonly<Record<string, string>> = {}): Record<string, string> {
  return Object.fromEntries(
    Object.entries(headers).map(([name, value]) => {
      if (!/^[a-z][a-z0-9-]{0,75}$/i.test(name) || RESERVED.test(name)) {
        throw invalidMail(
          `${JSON.stringify(name)} cannot be one of a mail's headers. Use letters, digits and hyphens, and the mail's own fields for addresses, subject and content.`,
        );
      }
      return [name, oneLine(checkText(value, `The header ${name}`))];
    }),
  );
}
