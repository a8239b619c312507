import express from 'express';
import { HttpException } from '../errors/http-exception.js';
import { compose, type Link } from '../pipeline/chain.js';
import { expressLink } from '../pipeline/middleware.js';

export interface BodyLimits {
  /** The largest body, in bytes. Default: 1 MB (1,048,576). */
  bodySize?: number;
}

/** Reads a JSON or form body into `request.body`. A request without a body pays nothing. */
export function bodyReader({ bodySize = 1024 * 1024 }: BodyLimits = {}): Link {
  const explain = (error: unknown): unknown => {
    const { type } = (error ?? {}) as { type?: string };
    if (type === 'entity.parse.failed')
      return new HttpException(400, 'The body is not valid JSON.', { code: 'E_INVALID_JSON' });
    if (type === 'entity.too.large') return new HttpException(413, `The body is over the limit of ${bodySize} bytes.`);
    return error;
  };
  const parsers = [express.json({ limit: bodySize }), express.urlencoded({ limit: bodySize, extended: true })].map(
    (parser) =>
      expressLink((request, response, next) => parser(request, response, (error?: unknown) => next(explain(error)))),
  );
  return (next) => {
    const parse = compose(parsers, next);
    return (context) => {
      const { headers } = context.request;
      return headers['content-length'] === undefined && headers['transfer-encoding'] === undefined
        ? next(context)
        : parse(context);
    };
  };
}
