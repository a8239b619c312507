import { UnprocessableEntityException } from '../http/errors/http-exception.js';
import { oneLine } from './headers.js';
import type { Mailbox } from './mail-transport.js';
import type { Address } from './mailable.js';

const ATOM = "[\\p{L}\\p{M}\\p{N}!#$%&'*+/=?^_`{|}~-]+";
const LABEL = '[\\p{L}\\p{M}\\p{N}_-]+';
/** No quotes, comments, brackets or lists: whatever mail servers might read in different ways is left out. */
const BARE_ADDRESS = new RegExp(`^${ATOM}(?:\\.${ATOM})*@${LABEL}(?:\\.${LABEL})*$`, 'u');
/** Some servers decode these even in an address, and deliver to somebody else. */
const ENCODED_WORD = /=\?.*\?=/;
const MAX_LENGTH = 254;

export function isBareAddress(email: string): boolean {
  // Domains are normalized on their way out, which turns some letters and digits into punctuation.
  const forms = [email, email.normalize('NFKC')];
  return email.length <= MAX_LENGTH && forms.every((form) => BARE_ADDRESS.test(form) && !ENCODED_WORD.test(form));
}

/** `field` names the header for the error, which is a 422 because addresses come from users. */
export function toMailbox(address: Address, field: string): Mailbox {
  const { email, name } = typeof address === 'string' ? { email: address, name: '' } : (address ?? {});
  if (typeof email === 'string' && isBareAddress(email.trim())) {
    return { email: email.trim(), name: typeof name === 'string' ? oneLine(name) : '' };
  }
  throw new UnprocessableEntityException(`The mail's ${field} address is not a single valid email address.`, {
    code: 'E_MAIL_INVALID_ADDRESS',
  });
}

export function toMailboxes(addresses: Address | readonly Address[] | undefined, field: string): Mailbox[] {
  return addresses === undefined ? [] : [addresses].flat().map((address) => toMailbox(address, field));
}
