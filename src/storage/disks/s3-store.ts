import { Readable } from 'node:stream';
import type { S3Client } from '@aws-sdk/client-s3';
import { detached } from '../../core/context/frame.js';
import { once } from '../../core/once.js';
import { loadPeer } from '../../core/optional-peer.js';
import { PosternError } from '../../core/postern-error.js';
import type { FileInfo, FileStore } from '../disk-driver.js';
import { presentationOf } from '../presentation.js';

export interface S3Settings {
  bucket: string;
  /** Empty, or ends with a slash. */
  prefix: string;
  region: string;
  credentials?: { accessKeyId: string; secretAccessKey: string; sessionToken?: string };
  endpoint?: string;
  forcePathStyle: boolean;
  /** In milliseconds. */
  timeout: number;
  pageSize?: number;
  client?: Readonly<Record<string, unknown>>;
}

const NEEDED_BY = 'The S3 disk';
const LONGEST_SIGNATURE = 7 * 24 * 60 * 60;

/** A missing bucket is a 404 too, but it is a fault of the disk and not of the path. */
function unlessMissing(error: unknown): undefined {
  if (!['NoSuchKey', 'NotFound'].includes((error as Error).name)) throw error;
}

export class S3Store implements FileStore {
  #client?: S3Client;

  constructor(private readonly settings: S3Settings) {}

  async write(path: string, chunks: AsyncIterable<Uint8Array>): Promise<void> {
    const { client } = await this.#connect();
    const { Upload } = await loadPeer('@aws-sdk/lib-storage', NEEDED_BY, () => import('@aws-sdk/lib-storage'));
    const { type, disposition } = presentationOf(path);
    const body = Readable.from(chunks, { objectMode: false });
    const params = { ...this.#object(path), Body: body, ContentType: type, ContentDisposition: disposition };
    await new Upload({ client, params }).done().finally(() => body.destroy());
  }

  async read(path: string): Promise<Readable | undefined> {
    const { sdk, client } = await this.#connect();
    const found = await client.send(new sdk.GetObjectCommand(this.#object(path))).catch(unlessMissing);
    return found?.Body as Readable | undefined;
  }

  async stat(path: string): Promise<FileInfo | undefined> {
    const { sdk, client } = await this.#connect();
    const found = await client.send(new sdk.HeadObjectCommand(this.#object(path))).catch(unlessMissing);
    return found && { size: found.ContentLength ?? 0, modifiedAt: found.LastModified ?? new Date(0) };
  }

  async *list(directory: string, recursive: boolean): AsyncGenerator<string> {
    const { sdk, client } = await this.#connect();
    const { bucket, prefix, pageSize } = this.settings;
    const query = { Bucket: bucket, Prefix: prefix + directory, Delimiter: recursive ? undefined : '/' };
    for await (const page of sdk.paginateListObjectsV2({ client, pageSize }, query)) {
      for (const { Key } of page.Contents ?? []) if (Key) yield Key.slice(prefix.length);
    }
  }

  async delete(path: string): Promise<void> {
    const { sdk, client } = await this.#connect();
    await client.send(new sdk.DeleteObjectCommand(this.#object(path))).catch(unlessMissing);
  }

  async temporaryUrl(path: string, seconds: number, filename?: string): Promise<string> {
    if (seconds > LONGEST_SIGNATURE) {
      throw new PosternError('E_INVALID_URL_LIFETIME', 'S3 signs a URL for 7 days at most. Give a shorter lifetime.');
    }
    const { sdk, client } = await this.#connect();
    const { getSignedUrl } = await loadPeer(
      '@aws-sdk/s3-request-presigner',
      NEEDED_BY,
      () => import('@aws-sdk/s3-request-presigner'),
    );
    // The object may have been put there by other means, with any type.
    const { type, disposition } = presentationOf(path, filename);
    const input = { ...this.#object(path), ResponseContentType: type, ResponseContentDisposition: disposition };
    return getSignedUrl(client, new sdk.GetObjectCommand(input), { expiresIn: seconds });
  }

  close(): void {
    this.#client?.destroy();
  }

  #object(path: string): { Bucket: string; Key: string } {
    return { Bucket: this.settings.bucket, Key: this.settings.prefix + path };
  }

  readonly #connect = once(() =>
    detached(async () => {
      const sdk = await loadPeer('@aws-sdk/client-s3', NEEDED_BY, () => import('@aws-sdk/client-s3'));
      const { region, credentials, endpoint, forcePathStyle, timeout, client } = this.settings;
      // Many other services store the SDK's optional checksums as part of the file, or refuse them.
      const checksums = endpoint === undefined ? undefined : 'WHEN_REQUIRED';
      this.#client = new sdk.S3Client({
        region,
        credentials: credentials && { ...credentials },
        endpoint,
        forcePathStyle,
        requestChecksumCalculation: checksums,
        responseChecksumValidation: checksums,
        maxAttempts: 2,
        // A download holds its socket for as long as its reader takes, so a small pool would starve other calls.
        requestHandler: {
          connectionTimeout: timeout,
          socketTimeout: timeout,
          httpAgent: { maxSockets: Infinity },
          httpsAgent: { maxSockets: Infinity },
        },
        ...client,
      });
      return { sdk, client: this.#client };
    }),
  );
}
