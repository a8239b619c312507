import { fstatSync, type ReadStream } from 'node:fs';
import type { Response } from 'express';
import { HttpException } from '../../http/errors/http-exception.js';
import type { FileInfo } from '../disk-driver.js';
import { fileNotFound, storageFailure } from '../storage-errors.js';

const REPLACED = 'REPLACED';

/**
 * Sends a local file with Express's ranges and caching. Express measures a file before it opens it, and would cut a
 * newer one to the old length; so if the file that it opens is not the `measured` one, nothing is sent and the result
 * is `false`.
 */
export function sendFile(response: Response, root: string, path: string, measured: FileInfo): Promise<boolean> {
  const { statusCode } = response;
  const watch = (source: ReadStream): void => {
    source.once('open', (descriptor: number) => {
      const { size, mtimeMs } = fstatSync(descriptor);
      if (size === measured.size && Math.trunc(mtimeMs) === measured.modifiedAt.getTime()) return;
      source.unpipe(response).destroy(Object.assign(new Error('The file was replaced.'), { code: REPLACED }));
      response.statusCode = statusCode;
      for (const name of ['Content-Length', 'Content-Range', 'ETag', 'Last-Modified']) response.removeHeader(name);
    });
  };
  return new Promise((resolve, reject) => {
    const options = { root, dotfiles: 'allow', index: false, cacheControl: false } as const;
    response.once('pipe', watch).sendFile(path, options, (error?: Error) => {
      const { code, syscall, status, headers } = (error ?? {}) as NodeJS.ErrnoException & Partial<HttpException>;
      if (code === REPLACED) resolve(false);
      else if (!error || code === 'ECONNABORTED' || syscall === 'write') resolve(true);
      else if (status === 404) reject(fileNotFound());
      else reject(status && status < 500 ? new HttpException(status, undefined, { headers }) : storageFailure(error));
    });
  });
}
