import { ContextKey } from '../../core/context/context.js';
import type { MaybePromise } from '../../core/maybe-promise.js';
import { PosternError } from '../../core/postern-error.js';
import { HttpException } from '../errors/http-exception.js';
import type { Link } from '../pipeline/chain.js';
import type { RequestContext } from '../request-context.js';
import { hasBody, readBytes } from './body-bytes.js';
import { bodyFormat, foreignCharset } from './content-type.js';
import { parseJson } from './json-body.js';
import { checkParsed, overLimit, resolveLimits, type BodyLimits, type Limits } from './limits.js';
import { parseForm } from './url-encoded.js';

export type { BodyLimits } from './limits.js';

const BYTES = new ContextKey<Buffer>('body bytes');

/** Express's `request.query` drops the parameters past its own limit without a word, so they are counted first. */
function countParameters(url: string, limits: Limits): void {
  if (url.length <= limits.parameterCount || !url.includes('?')) return;
  const count = url.slice(url.indexOf('?')).split('&').length;
  if (count > limits.parameterCount) throw overLimit('parameterCount', limits, 'query string');
}

/** Reads a JSON or form body into `request.body`. A request without a body pays nothing. */
export function bodyReader(options?: BodyLimits): Link {
  const limits = resolveLimits(options);
  return (next) => (context) => {
    const request = context.incoming;
    countParameters(request.url, limits);
    if (!hasBody(request)) return next(context);

    const format = bodyFormat(request);
    if (request.readableEnded) {
      const size = format === 'multipart' ? 0 : Number(request.headers['content-length']);
      if (size > limits.bodySize) throw overLimit('bodySize', limits);
      checkParsed(request.body, limits);
      // Without a length, or with a compressed one, only the result tells the size.
      const measure = (Number.isNaN(size) || request.headers['content-encoding']) && !Buffer.isBuffer(request.body);
      if (measure && (JSON.stringify(request.body)?.length ?? 0) > limits.bodySize) throw overLimit('bodySize', limits);
      return next(context);
    }
    if (format !== 'json' && format !== 'form') return next(context);
    return readBytes(request, limits).then((bytes) => {
      context.set(BYTES, bytes);
      request.body = (format === 'json' ? parseJson : parseForm)(bytes, foreignCharset(request), limits);
      return next(context);
    });
  };
}

/** The bytes of the body, of whatever type, after decompression. */
export function bodyBytes(context: RequestContext, limits: Limits): MaybePromise<Buffer> {
  const { request } = context;
  const kept = context.get(BYTES) ?? (Buffer.isBuffer(request.body) ? request.body : undefined);
  if (kept) return kept;
  if (!hasBody(request)) return Buffer.alloc(0);
  if (!request.readableEnded) return readBytes(request, limits).then((bytes) => context.set(BYTES, bytes));
  if (bodyFormat(request) === 'multipart')
    throw new HttpException(415, 'This route does not take a multipart form.', { code: 'E_UNSUPPORTED_MEDIA_TYPE' });
  throw new PosternError(
    'E_RAW_BODY_UNAVAILABLE',
    'Another parser has read this body and kept no bytes. Remove that parser for this route, or use express.raw().',
  );
}
