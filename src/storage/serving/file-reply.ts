import type { Readable } from 'node:stream';
import type { Response } from 'express';
import type { RequestContext } from '../../http/request-context.js';
import { HttpException } from '../../http/errors/http-exception.js';
import { Reply } from '../../http/responses/reply.js';
import { stream } from '../../http/responses/stream.js';
import type { FileInfo } from '../disk-driver.js';
import { presentationOf } from '../presentation.js';
import { fileNotFound, storageFailure } from '../storage-errors.js';

interface Files {
  stat(path: string): Promise<FileInfo>;
  stream(path: string): Promise<Readable>;
}

export interface Delivery {
  /** The disk's folder, when it is on this machine. */
  root?: string;
  filename?: string;
  headers?: Readonly<Record<string, string>>;
}

const SANDBOX = "default-src 'none'; img-src 'self'; media-src 'self'; style-src 'unsafe-inline'; sandbox";
/** Browsers do not start their PDF viewer in a sandbox. It runs apart from the site in any case. */
const PDF_POLICY = "script-src 'none'";

function sendFile(response: Response, root: string, path: string): Promise<void> {
  return new Promise((resolve, reject) => {
    response.sendFile(path, { root, dotfiles: 'allow', index: false, cacheControl: false }, (error?: Error) => {
      const { code, syscall, status, headers } = (error ?? {}) as NodeJS.ErrnoException & Partial<HttpException>;
      if (!error || code === 'ECONNABORTED' || syscall === 'write') resolve();
      else if (status === 404) reject(fileNotFound());
      else reject(status && status < 500 ? new HttpException(status, undefined, { headers }) : storageFailure(error));
    });
  });
}

/** Sends a stored file in such a way that it cannot run script on the site, whatever it holds. */
export class FileReply extends Reply {
  constructor(
    private readonly files: Files,
    private readonly path: string,
    private readonly delivery: Delivery,
  ) {
    super();
  }

  async send(context: RequestContext): Promise<void> {
    const { files, path } = this;
    const { root, filename, headers } = this.delivery;
    const { response } = context;
    // On a local disk this also turns away symbolic links, which sendFile would follow.
    const { size } = await files.stat(path);
    const { type, disposition } = presentationOf(path, filename);
    if (!response.hasHeader('Cache-Control')) response.setHeader('Cache-Control', 'private, no-cache');
    response.setHeader('Content-Type', type).set({
      'Content-Disposition': disposition,
      'Content-Security-Policy': type === 'application/pdf' ? PDF_POLICY : SANDBOX,
      'X-Content-Type-Options': 'nosniff',
      ...headers,
    });
    try {
      if (root !== undefined) return await sendFile(response, root, path);
      if (context.request.method === 'HEAD') return void response.setHeader('Content-Length', size).end();
      // No length is promised, since the file may have been replaced after it was measured.
      await stream(await files.stream(path)).send(context);
    } catch (error) {
      if (!response.headersSent) response.removeHeader('Cache-Control');
      throw error;
    }
  }
}
