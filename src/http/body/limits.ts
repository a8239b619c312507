import { PosternError } from '../../core/postern-error.js';
import { HttpException } from '../errors/http-exception.js';

export interface BodyLimits {
  /** The largest body after decompression, in bytes, without its files. Default: 1 MB (1,048,576). */
  bodySize?: number;
  /** How many objects and arrays may be inside one another. Default: 32. */
  depth?: number;
  /** The most items in one array. Default: 1,000. */
  arrayLength?: number;
  /** The most parameters in a query string or form, and the most properties in one JSON object. Default: 1,000. */
  parameterCount?: number;
  /** The largest upload, in bytes, where its rule gives no `maxSize`. Default: 10 MB (10,485,760). */
  fileSize?: number;
  /** The most uploads in one request, unless its rules' `maxCount` ask for more. Default: 20. */
  fileCount?: number;
}

export type Limits = Readonly<Required<BodyLimits>>;

/** The part of a request that an error is about. */
export type RequestPart = 'body' | 'query string';

const DEFAULTS: Limits = {
  bodySize: 1024 * 1024,
  depth: 32,
  arrayLength: 1000,
  parameterCount: 1000,
  fileSize: 10 * 1024 * 1024,
  fileCount: 20,
};

export function resolveLimits(given: BodyLimits = {}): Limits {
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  for (const [name, value] of entries) {
    // A comparison with '1mb' or NaN is always false, which would switch the limit off.
    if (name in DEFAULTS && Number.isSafeInteger(value) && value > 0) continue;
    throw new PosternError(
      'E_INVALID_LIMIT',
      `limits.${name} is ${JSON.stringify(value)}. Give a whole number above 0 for one of: ${Object.keys(DEFAULTS).join(', ')}.`,
    );
  }
  return { ...DEFAULTS, ...Object.fromEntries(entries) };
}

const REFUSALS = {
  bodySize: [413, 'E_PAYLOAD_TOO_LARGE', 'body_size', 'size limit of # bytes'],
  depth: [400, 'E_TOO_DEEP', 'depth', 'depth limit of # levels'],
  arrayLength: [400, 'E_ARRAY_TOO_LONG', 'array_length', 'array length limit of # items'],
  parameterCount: [400, 'E_TOO_MANY_PARAMETERS', 'parameter_count', 'parameter count limit of #'],
} as const;

export function overLimit(limit: keyof typeof REFUSALS, limits: Limits, part: RequestPart = 'body'): HttpException {
  const [status, code, name, phrase] = REFUSALS[limit];
  const max = limits[limit];
  return new HttpException(status, `The ${part} is over the ${phrase.replace('#', String(max))}.`, {
    code,
    details: { limit: name, max },
  });
}

/** Applies the limits to a body that another parser has built. */
export function checkParsed(value: unknown, limits: Limits, depth = 1): void {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return;
  if (depth > limits.depth) throw overLimit('depth', limits);
  const members = Object.values(value);
  const limit = Array.isArray(value) ? 'arrayLength' : 'parameterCount';
  if ((Array.isArray(value) ? value : members).length > limits[limit]) throw overLimit(limit, limits);
  for (const member of members) checkParsed(member, limits, depth + 1);
}
