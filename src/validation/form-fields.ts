import { ContextKey } from '../core/context/context.js';
import { hasBody } from '../http/body/body-bytes.js';
import { bodyFormat } from '../http/body/content-type.js';
import { resolveLimits } from '../http/body/limits.js';
import { HTTP_OPTIONS } from '../http/http.module.js';
import type { RequestContext } from '../http/request-context.js';
import type { Input } from './engine/run.js';
import { ExpectedFiles } from './uploads/expected-files.js';
import { VALIDATION_OPTIONS } from './validation.module.js';

const FORM = new ContextKey<Promise<Input>>('multipart form');

async function read(context: RequestContext): Promise<Input> {
  const { MultipartReader } = await import('./uploads/multipart-reader.js');
  const limits = resolveLimits((await context.make(HTTP_OPTIONS)).limits);
  const expected = context.route ? ExpectedFiles.of(context.route) : new ExpectedFiles();
  return new MultipartReader(context, expected, limits, await context.make(VALIDATION_OPTIONS)).read();
}

/** The fields and files of a multipart form, read once. It is undefined for another body, or one that others read. */
export function multipartForm(context: RequestContext): Promise<Input> | undefined {
  const { request } = context;
  if (bodyFormat(request) !== 'multipart') return undefined;
  const unread = hasBody(request) && !request.readableEnded;
  return context.get(FORM) ?? (unread ? context.set(FORM, read(context)) : undefined);
}
