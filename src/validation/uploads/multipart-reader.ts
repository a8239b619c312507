import type { Readable, Writable } from 'node:stream';
import type { Request } from 'express';
import multer, { type Options } from 'multer';
import { discardBody, openBody } from '../../http/body/body-bytes.js';
import { unsupportedCharset } from '../../http/body/decode-text.js';
import { FormTree, keysOf } from '../../http/body/form-tree.js';
import { overLimit, type Limits } from '../../http/body/limits.js';
import { HttpException } from '../../http/errors/http-exception.js';
import type { RequestContext } from '../../http/request-context.js';
import { failFileSize } from '../engine/files.js';
import { Run, shorten, type Input } from '../engine/run.js';
import { ValidationException } from '../validation-exception.js';
import type { ValidationModuleOptions } from '../validation.module.js';
import type { ExpectedFile, ExpectedFiles } from './expected-files.js';
import { identify } from './identify.js';
import { Spool } from './spool.js';
import type { Upload } from './upload.js';

type Part = Express.Multer.File;

/** One field or file, in the order of the form. A file that the route does not expect never gets a value. */
interface Entry {
  name: string;
  value?: string | Upload;
}

function pathOf(name: string): string {
  return shorten(keysOf(name).filter(Boolean).join('.'));
}

function malformed(cause: unknown): HttpException {
  const reason = cause instanceof Error ? cause.message : 'Unknown error';
  return new HttpException(400, `The multipart body is malformed: ${reason}.`, { code: 'E_INVALID_MULTIPART', cause });
}

/** Reads one multipart form with multer. It gives up at the first limit, without waiting for the rest. */
export class MultipartReader {
  readonly #entries: Entry[] = [];
  readonly #text: FormTree;
  #textSize = 0;
  #files = 0;
  /** How much may arrive: the size of a body, plus that of each file which has been accepted. */
  #allowance: number;
  #refuse!: (error: unknown) => void;

  constructor(
    private readonly context: RequestContext,
    private readonly expected: ExpectedFiles,
    private readonly limits: Limits,
    private readonly options: ValidationModuleOptions,
  ) {
    this.#text = new FormTree(limits);
    this.#allowance = limits.bodySize;
  }

  /** Gives fields and files together, and leaves the fields alone in `request.body`, also when it fails. */
  async read(): Promise<Input> {
    const { request } = this.context;
    try {
      await new Promise<void>((resolve, reject) => this.#parse(request, resolve, reject));
    } finally {
      request.body = this.#text.toObject();
    }
    const whole = new FormTree(this.limits);
    for (const { name, value } of this.#entries) whole.add(name, value);
    return whole.toObject();
  }

  #parse(request: Request, resolve: () => void, reject: (error: unknown) => void): void {
    const { limits } = this;
    let parser: Writable | undefined;
    let received = 0;
    const count = (chunk: Buffer): void => {
      if ((received += chunk.length) > this.#allowance) this.#refuse(overLimit('bodySize', limits));
    };
    this.#refuse = (error) => {
      this.#refuse = () => {};
      reject(error);
      source.off('data', count).unpipe();
      discardBody(request, source);
      // Ends the file in progress. The parser may be the caller, and must not be destroyed under its own feet.
      setImmediate(() => parser?.on('error', () => {}).destroy());
    };
    const source = openBody(request, (error) => this.#refuse(error));

    const settings: Options & { streamHandler(request: unknown, parser: Writable): void } = {
      defParamCharset: 'utf8',
      limits: { fieldSize: limits.bodySize },
      storage: {
        _handleFile: (_request, part, done) =>
          void this.#takeFile(part)
            .catch((error: unknown) => this.#refuse(error))
            .then(() => done(null, {})),
        _removeFile: (_request, _part, done) => done(null),
      },
      streamHandler: (_request, busboy) => {
        parser = busboy;
        // multer would nest the fields by rules of its own, and with no limit on their total size.
        busboy.removeAllListeners('field').on('field', this.#takeField.bind(this));
        busboy.prependListener('error', (error) => this.#refuse(malformed(error)));
        source.pipe(busboy);
        source.on('data', count);
      },
    };
    multer(settings).any()(request, request.res!, (error?: unknown) =>
      error ? this.#refuse(malformed(error)) : resolve(),
    );
  }

  #takeField(name = '', value: string | undefined, { valueTruncated }: { valueTruncated: boolean }): void {
    try {
      if (value === undefined) throw unsupportedCharset(`of ${pathOf(name)}`);
      this.#textSize += Buffer.byteLength(name) + Buffer.byteLength(value);
      if (valueTruncated || this.#textSize > this.limits.bodySize) throw overLimit('bodySize', this.limits);
      this.#text.add(name, value);
      this.#entries.push({ name, value });
    } catch (error) {
      this.#refuse(error);
    }
  }

  async #takeFile({ fieldname: name, originalname, stream }: Part): Promise<void> {
    const entry: Entry = { name };
    if (this.#entries.push(entry) > this.limits.parameterCount) throw overLimit('parameterCount', this.limits);
    const expected = this.expected.at(keysOf(name));
    if (!expected) return void stream.resume();

    const most = Math.max(this.limits.fileCount, this.expected.count);
    if (++this.#files > most) {
      const message = `$property is over the file count limit of ${most} files in one request`;
      throw this.#invalid((run) => run.fail('fileCount', expected.slot, pathOf(name), '', message));
    }
    entry.value = await identify(await this.#spool(stream, expected, name), originalname);
  }

  async #spool(content: Readable, { rules, slot }: ExpectedFile, name: string): Promise<Spool> {
    const maxSize = rules.maxSize ?? this.limits.fileSize;
    this.#allowance += maxSize;
    const spool = await Spool.create();
    this.context.defer(() => spool.close());
    for await (const chunk of content.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      if (spool.size + chunk.length > maxSize)
        throw this.#invalid((run) => failFileSize(maxSize, slot, pathOf(name), run));
      await spool.append(chunk);
    }
    return spool;
  }

  #invalid(report: (run: Run) => void): ValidationException {
    const run = new Run(this.options, true);
    report(run);
    return new ValidationException(run.failures);
  }
}
