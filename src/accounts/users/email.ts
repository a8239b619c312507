import { domainToASCII } from 'node:url';
import { isBareAddress } from '../../mail/addresses.js';

const DOMAIN = /^(?:[a-z\d](?:[a-z\d-]{0,61}[a-z\d])?\.)+[a-z][a-z\d-]{0,61}[a-z\d]$/;

/**
 * The one form in which an address is stored and looked up, or `undefined` if it is no address.
 *
 * @example normalizeEmail(' Ada@BÜCHER.example '); // 'ada@xn--bcher-kva.example'
 */
export function normalizeEmail(email: string): string | undefined {
  if (typeof email !== 'string' || email.length > 1024) return undefined;
  const typed = email.normalize('NFKC').trim();
  if (!isBareAddress(typed)) return undefined;
  const [name, host] = typed.split('@') as [string, string];
  // A capital sigma has two lower-case forms, chosen by its place in the word.
  const local = name.toLowerCase().replaceAll('ς', 'σ').normalize('NFKC');
  const domain = domainToASCII(host);
  const normal = `${local}@${domain}`;
  return DOMAIN.test(domain) && Buffer.byteLength(local) <= 64 && isBareAddress(normal) ? normal : undefined;
}
