import type { Readable } from 'node:stream';
import type { RequestContext } from '../../http/request-context.js';
import { Reply } from '../../http/responses/reply.js';
import { stream } from '../../http/responses/stream.js';
import type { FileInfo } from '../disk-driver.js';
import { presentationOf } from '../presentation.js';
import { storageFailure } from '../storage-errors.js';
import { sendFile } from './send-file.js';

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

const SENDING_ATTEMPTS = 4;
const SANDBOX = "default-src 'none'; img-src 'self'; media-src 'self'; style-src 'unsafe-inline'; sandbox";
/** Browsers do not start their PDF viewer in a sandbox. It runs apart from the site in any case. */
const PDF_POLICY = "script-src 'none'";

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
    const info = await files.stat(path);
    const { type, disposition } = presentationOf(path, filename);
    if (!response.hasHeader('Cache-Control')) response.setHeader('Cache-Control', 'private, no-cache');
    response.setHeader('Content-Type', type).set({
      'Content-Disposition': disposition,
      'Content-Security-Policy': type === 'application/pdf' ? PDF_POLICY : SANDBOX,
      'X-Content-Type-Options': 'nosniff',
      ...headers,
    });
    try {
      if (root !== undefined) return await this.#sendLocal(context, root, info);
      if (context.request.method === 'HEAD') return void response.setHeader('Content-Length', info.size).end();
      // No length is promised, since the file may have been replaced after it was measured.
      await stream(await files.stream(path)).send(context);
    } catch (error) {
      if (!response.headersSent) response.removeHeader('Cache-Control');
      throw error;
    }
  }

  async #sendLocal({ response }: RequestContext, root: string, info: FileInfo): Promise<void> {
    for (let attempt = 1; !(await sendFile(response, root, this.path, info)); attempt++) {
      if (attempt === SENDING_ATTEMPTS) throw storageFailure(new Error('The file changes faster than it can be sent.'));
      info = await this.files.stat(this.path);
    }
  }
}
