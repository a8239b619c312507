import { buffer } from 'node:stream/consumers';
import { types } from 'node:util';
import { checkText, invalidMail, oneLine } from './headers.js';
import type { OutgoingMail } from './mail-transport.js';
import type { Attachment } from './mailable.js';

const MEDIA_TYPE = /^[\w.+-]+\/[\w.+-]+(?:; ?[\w-]+=[\w.+-]+)*$/;
const CONTENT_ID = /^[\w.@+-]+$/;

async function bytesOf(content: Attachment['content']): Promise<Buffer> {
  if (typeof content === 'string') return Buffer.from(content);
  if (types.isUint8Array(content)) return Buffer.from(content);
  if (typeof content?.[Symbol.asyncIterator] === 'function') return buffer(content);
  throw invalidMail(
    "An attachment's content must be a string, a buffer or a stream. Paths and URLs are never read: pass createReadStream(path).",
  );
}

/** A type often comes with an upload. One that is malformed, or would make the file a part of the mail's structure, is dropped. */
function safeType(type: string): string {
  return MEDIA_TYPE.test(type) && !/^multipart\//i.test(type) ? type : 'application/octet-stream';
}

/** Reads the content now, so that a transport gets only bytes and a queued mail needs no file. */
export async function readAttachment(attachment: Attachment): Promise<OutgoingMail['attachments'][number]> {
  const { filename, contentType, cid } = attachment;
  const content = await bytesOf(attachment.content);
  if (cid !== undefined && !CONTENT_ID.test(checkText(cid, "An attachment's cid"))) {
    throw invalidMail(`${JSON.stringify(cid)} cannot be an attachment's cid. Use letters, digits and . _ - @.`);
  }
  const name = oneLine(checkText(filename, "An attachment's filename")).split(/[/\\]/).at(-1);
  return {
    filename: name || 'attachment',
    content,
    ...(contentType !== undefined && { contentType: safeType(checkText(contentType, "An attachment's contentType")) }),
    ...(cid !== undefined && { cid }),
  };
}
