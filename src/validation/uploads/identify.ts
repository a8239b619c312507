import type { Spool } from './spool.js';
import { Upload } from './upload.js';

interface FileType {
  mime: string;
  ext: string;
}

const BINARY: FileType = { mime: 'application/octet-stream', ext: 'bin' };

/** Text has no signature, so the client's extension chooses among the kinds that no browser runs. */
const PLAIN_TEXT = new Map([
  ['csv', 'text/csv'],
  ['tsv', 'text/tab-separated-values'],
  ['json', 'application/json'],
  ['md', 'text/markdown'],
]);

function isWideText(head: Buffer): boolean {
  return head.length >= 2 && [0xfffe, 0xfeff].includes(head.readUInt16BE());
}

function textType(head: Buffer, claimed: string): FileType | undefined {
  const text = new TextDecoder(isWideText(head) ? (head[0] === 0xff ? 'utf-16le' : 'utf-16be') : 'utf-8').decode(head);
  // eslint-disable-next-line no-control-regex -- These bytes are what tells binary data from text.
  if (/[\0-\x08\x0e-\x19\x1c-\x1f]/.test(text)) return undefined;
  if (/^\s*</.test(text)) {
    if (/<(!doctype html|html|head|body)\b/i.test(text)) return { mime: 'text/html', ext: 'html' };
    if (/<svg\b/i.test(text)) return { mime: 'image/svg+xml', ext: 'svg' };
    if (/^\s*<\?xml/.test(text)) return { mime: 'application/xml', ext: 'xml' };
    if (/<(script|iframe)\b/i.test(text)) return { mime: 'text/html', ext: 'html' };
  }
  const mime = PLAIN_TEXT.get(claimed);
  return mime ? { mime, ext: claimed } : { mime: 'text/plain', ext: 'txt' };
}

async function signatureOf(spool: Spool): Promise<FileType | undefined> {
  const { fileTypeFromStream } = await import('file-type');
  const content = spool.stream();
  // A file that breaks off inside its header is of no known type.
  const found = await fileTypeFromStream(content).catch(() => undefined);
  content.destroy();
  return found;
}

/** Some signatures are two letters, with which a line of text may well begin. These formats really are text. */
const TEXT_FORMATS = /^(pdf|rtf|ps|eps|ics|vcf|vtt|stl|reg|asc|pgp)$/;

async function typeOf(spool: Spool, claimed: string): Promise<FileType> {
  if (spool.size === 0) return BINARY;
  const text = textType(await spool.read(0), claimed);
  const signed = await signatureOf(spool);
  return (text && !TEXT_FORMATS.test(signed?.ext ?? '') ? text : signed) ?? BINARY;
}

/** Keeps the letters and digits of any script. Dots go too, since some servers run `shell.php.png`. */
function safeStem(stem: string): string {
  const cleaned = stem.normalize().replace(/[^\p{L}\p{M}\p{N} _()+,-]+/gu, '_');
  const short = /^[_ -]*(.{0,60})/u.exec(cleaned)![1]!.trim();
  return /^(con|prn|aux|nul|com\d|lpt\d)$/i.test(short) ? `${short}_` : short || 'file';
}

/** Neither the client's Content-Type nor its extension is believed. */
export async function identify(spool: Spool, clientName: string): Promise<Upload> {
  const dot = clientName.lastIndexOf('.');
  const [stem, claimed] = dot > 0 ? [clientName.slice(0, dot), clientName.slice(dot + 1)] : [clientName, ''];
  const { mime, ext } = await typeOf(spool, claimed.toLowerCase());
  return new Upload(() => spool.stream(), `${safeStem(stem)}.${ext}`, mime, ext, spool.size);
}
