import { randomBytes } from 'node:crypto';
import { PassThrough, type Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { toMilliseconds, type Duration } from '../core/duration.js';
import type { ModuleRef } from '../core/injection/module-ref.js';
import { PosternError } from '../core/postern-error.js';
import type { Reply } from '../http/responses/reply.js';
import type { Urls } from '../http/routing/urls.js';
import { SignedUrls } from '../http/signed-urls/signed-urls.js';
import { Upload } from '../validation/uploads/upload.js';
import { withChunks, type FileContents } from './contents.js';
import type { DiskDriver, FileInfo, FileStore } from './disk-driver.js';
import { checkPath, directoryPrefix, encodePath, encodeStrictly, isValidPath } from './file-path.js';
import { FileReply } from './serving/file-reply.js';
import { fileNotFound, storageFailure } from './storage-errors.js';

/** @internal */
export interface DiskParts {
  name: string;
  driver: DiskDriver;
  /** Opens the store on the first call. */
  store: () => FileStore;
  /** The path under which the application serves this disk. */
  mount: string;
  module: ModuleRef;
  urls: Urls;
}

/** One place for files. Paths are relative, with `/` between names, and follow the same rules on every driver. */
export class Disk {
  readonly name: string;
  readonly isPublic: boolean;
  /** The absolute path of its folder, for a disk on this machine. */
  readonly root: string | undefined;
  readonly #parts: DiskParts;

  /** @internal */
  constructor(parts: DiskParts) {
    this.#parts = parts;
    this.name = parts.name;
    this.isPublic = parts.driver.public;
    this.root = parts.driver.root;
  }

  /** @internal A store that signs its own URLs also serves them. */
  get servedHere(): boolean {
    return !this.#parts.store().temporaryUrl;
  }

  /** Writes a file, or replaces it in one step. If it fails, what was there stays. */
  put(path: string, contents: FileContents): Promise<void> {
    return withChunks(contents, (chunks) => this.#use((store) => store.write(checkPath(path), chunks)));
  }

  /** Stores an upload under a random name, with the extension that fits its content, and returns its path. */
  async putFile(directory: string, file: Upload): Promise<string> {
    if (!(file instanceof Upload)) {
      throw new PosternError(
        'E_INVALID_FILE_CONTENTS',
        'putFile() takes a directory and then an UploadedFile. Use put() for text, bytes and streams.',
      );
    }
    const path = `${directoryPrefix(directory)}${randomBytes(16).toString('hex')}.${file.extension}`;
    await this.put(path, file.stream());
    return path;
  }

  /** The whole file. A missing one is a 404, here and in `getText`, `stream` and `stat`. */
  async get(path: string): Promise<Buffer> {
    return buffer(await this.stream(path));
  }

  async getText(path: string): Promise<string> {
    return (await this.get(path)).toString('utf8');
  }

  /** Read it to its end or destroy it, so that its file or connection is released. */
  async stream(path: string): Promise<Readable> {
    const source = await this.#use((store) => store.read(checkPath(path)));
    if (!source) throw fileNotFound();
    // The listener keeps a failure that comes before reading starts from crashing the process.
    const output = new PassThrough().on('error', () => {}).on('close', () => source.destroy());
    return source.on('error', (error) => output.destroy(storageFailure(error))).pipe(output);
  }

  async stat(path: string): Promise<FileInfo> {
    const info = await this.#use((store) => store.stat(checkPath(path)));
    if (!info) throw fileNotFound();
    return info;
  }

  async exists(path: string): Promise<boolean> {
    return (await this.#use((store) => store.stat(checkPath(path)))) !== undefined;
  }

  /** The sorted paths of the files in a directory, at any depth unless `recursive` is false. */
  list(directory = '', { recursive = true }: { recursive?: boolean } = {}): Promise<string[]> {
    return this.#use(async (store) => {
      const paths: string[] = [];
      for await (const path of store.list(directoryPrefix(directory), recursive)) {
        // Leaves out files that are still being written, and S3's folder markers.
        if (isValidPath(path)) paths.push(path);
      }
      return paths.sort();
    });
  }

  /** A missing file is no error. */
  delete(path: string): Promise<void> {
    return this.#use((store) => store.delete(checkPath(path)));
  }

  /** The lasting address of a file on a public disk. */
  url(path: string): string {
    const { driver, mount, urls } = this.#parts;
    if (!this.isPublic) {
      throw new PosternError(
        'E_PRIVATE_DISK',
        `The disk '${this.name}' is private, so its files have no lasting URL. Use temporaryUrl(), or a disk with { public: true }.`,
      );
    }
    return `${(driver.url ?? urls.absolute(mount)).replace(/\/$/, '')}/${encodePath(checkPath(path))}`;
  }

  /** A signed address that works for `expiresIn`. With a `filename`, the file is downloaded under that name. */
  async temporaryUrl(path: string, expiresIn: Duration, { filename }: { filename?: string } = {}): Promise<string> {
    const encoded = encodePath(checkPath(path));
    const seconds = Math.ceil(toMilliseconds(expiresIn, 'The lifetime of a temporary URL') / 1000);
    if (seconds === 0) {
      throw new PosternError('E_INVALID_URL_LIFETIME', "A temporary URL cannot last no time. Give one such as '5m'.");
    }
    const own = await this.#use(async (store) => store.temporaryUrl?.(path, seconds, filename));
    if (own !== undefined) return own;
    const { module, mount } = this.#parts;
    const query = filename === undefined ? '' : `?download=${encodeStrictly(filename)}`;
    return (await module.make(SignedUrls)).sign(`${mount}/${encoded}${query}`, { expiresIn: seconds });
  }

  /** For a handler to return: the file, shown in place if its type is harmless. */
  response(path: string): Reply {
    return new FileReply(this, checkPath(path), { root: this.root });
  }

  /** For a handler to return: the file as a download. */
  download(path: string, filename?: string): Reply {
    return new FileReply(this, checkPath(path), { root: this.root, filename: filename ?? path.split('/').at(-1) });
  }

  async #use<T>(work: (store: FileStore) => Promise<T>): Promise<T> {
    try {
      return await work(this.#parts.store());
    } catch (error) {
      throw storageFailure(error);
    }
  }
}
