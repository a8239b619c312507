import { toMilliseconds, type Duration } from '../../core/duration.js';
import { PosternError } from '../../core/postern-error.js';
import type { DiskDriver } from '../disk-driver.js';
import { encodePath, isValidPath } from '../file-path.js';
import { S3Store } from './s3-store.js';

export interface S3DiskOptions {
  bucket: string;
  region: string;
  /** Default: the AWS SDK's own chain of variables, profiles and roles. */
  credentials?: { accessKeyId: string; secretAccessKey: string; sessionToken?: string };
  /** The address of a service other than Amazon's. */
  endpoint?: string;
  /** Puts the bucket in the path, not the host name. Default: true with an `endpoint`. */
  forcePathStyle?: boolean;
  /** Keeps the disk's files under this directory of the bucket. */
  prefix?: string;
  /** Says that the bucket's policy lets anyone fetch these files. Default: false. */
  public?: boolean;
  /** The address of the bucket's top for public URLs, such as a CDN's. */
  url?: string;
  /** How long a connection may stay silent. Default: 10 seconds. */
  timeout?: Duration;
  /** How many names one listing request fetches. Default: 1000. */
  pageSize?: number;
  /** Further options for the SDK's `S3Client`. */
  client?: Readonly<Record<string, unknown>>;
}

function bucketUrl({ bucket, region, endpoint }: S3DiskOptions, pathStyle: boolean): string {
  const url = new URL(endpoint ?? `https://s3.${region}.amazonaws.com`);
  if (pathStyle) return `${url.href.replace(/\/$/, '')}/${bucket}`;
  return url.href.replace('//', `//${bucket}.`);
}

/** A bucket on Amazon S3, or on a service that speaks its protocol. */
export function s3Disk(options: S3DiskOptions): DiskDriver {
  const { bucket, region, endpoint } = options;
  const directory = options.prefix?.replace(/\/$/, '');
  const refuse = (problem: string): never => {
    throw new PosternError('E_INVALID_DISK', `s3Disk() needs ${problem}.`);
  };
  if (!bucket || !region) refuse('a bucket and a region. Give both');
  if (endpoint !== undefined && !(/^https?:\/\//.test(endpoint) && URL.canParse(endpoint)))
    refuse('an endpoint that is a URL, such as https://s3.example.com');
  if (directory && !isValidPath(directory)) refuse("a prefix that is a relative path, such as 'uploads'");

  // Amazon's certificate does not cover a bucket name with a dot in it.
  const forcePathStyle = options.forcePathStyle ?? (endpoint !== undefined || bucket.includes('.'));
  const top = (options.url ?? bucketUrl(options, forcePathStyle)).replace(/\/$/, '');
  const timeout = toMilliseconds(options.timeout ?? 10, 'The timeout of s3Disk()');
  return {
    public: options.public === true,
    url: directory ? `${top}/${encodePath(directory)}` : top,
    open: () => new S3Store({ ...options, forcePathStyle, timeout, prefix: directory ? `${directory}/` : '' }),
  };
}
