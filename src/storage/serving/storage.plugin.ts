import { Inject, Injectable, InjectLazy } from '../../core/injection/decorators.js';
import type { Lazy } from '../../core/injection/provider.js';
import { HttpPlugin } from '../../http/http-plugin.js';
import type { RequestContext } from '../../http/request-context.js';
import type { Reply } from '../../http/responses/reply.js';
import { SignedUrls } from '../../http/signed-urls/signed-urls.js';
import { isValidPath } from '../file-path.js';
import { fileNotFound } from '../storage-errors.js';
import { STORAGE_SETTINGS, type StorageSettings } from '../storage-options.js';
import { Storage } from '../storage.js';
import { FileReply } from './file-reply.js';

const FILE_URL = /^([\w-]+)\/([^?]*)(?:\?(.*))?$/s;

function decodePath(encoded: string): string {
  try {
    const path = decodeURIComponent(encoded);
    if (isValidPath(path) && !/%2f/i.test(encoded)) return path;
  } catch {
    // A malformed escape names no file either.
  }
  throw fileNotFound();
}

/** Serves the URLs that disks hand out. Any other request costs it one comparison. */
@Injectable()
export class StoragePlugin extends HttpPlugin {
  readonly #prefix: string;

  constructor(
    @Inject(STORAGE_SETTINGS) private readonly settings: StorageSettings,
    @InjectLazy(Storage) private readonly storage: Lazy<Storage>,
    @InjectLazy(SignedUrls) private readonly signedUrls: Lazy<SignedUrls>,
  ) {
    super();
    this.#prefix = `${settings.path}/`;
  }

  override request({ request: { url, method } }: RequestContext): Promise<Reply | undefined> | undefined {
    if (!url.startsWith(this.#prefix) || (method !== 'GET' && method !== 'HEAD')) return undefined;
    const [, name = '', encoded = '', query] = FILE_URL.exec(url.slice(this.#prefix.length)) ?? [];
    return this.settings.disks.has(name) ? this.#serve(url, name, encoded, new URLSearchParams(query)) : undefined;
  }

  async #serve(url: string, name: string, encoded: string, query: URLSearchParams): Promise<Reply | undefined> {
    const disk = (await this.storage.get()).disk(name);
    if (!disk.servedHere) return undefined;
    const path = decodePath(encoded);
    const filename = query.get('download') ?? undefined;
    // Unsigned, `download` would let anyone offer a file under a name of their choice.
    const signed = !disk.isPublic || query.has('signature') || filename !== undefined;
    if (signed) (await this.signedUrls.get()).verify(url);
    else if (/(^|\/)\./.test(path)) throw fileNotFound();
    const headers = {
      'Cache-Control': signed ? 'private, no-cache' : `public, max-age=${this.settings.maxAge}`,
      // The URL is the permission, so mail clients and front ends on other origins may show the file.
      'Cross-Origin-Resource-Policy': 'cross-origin',
    };
    return new FileReply(disk, path, { root: disk.root, filename, headers });
  }
}
