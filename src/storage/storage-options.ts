import { sep } from 'node:path';
import { toMilliseconds, type Duration } from '../core/duration.js';
import { InjectionToken } from '../core/injection/token.js';
import { didYouMean } from '../core/nearest-name.js';
import { PosternError } from '../core/postern-error.js';
import type { DiskDriver } from './disk-driver.js';
import { localDisk } from './disks/local.js';

export interface StorageOptions {
  /** The disk that `Storage` itself works on. Default: the first. */
  default?: string;
  /** Default: `local`, a private disk in `storage/private`, and `public`, in `storage/public`. */
  disks?: Readonly<Record<string, DiskDriver>>;
  /** The application serves a file at `<path>/<disk>/<file>`. Default: `/storage`. */
  path?: string;
  /** How long a client may keep a public file without asking again. Default: 0. */
  maxAge?: Duration;
}

/** The options, checked and with their defaults. */
export interface StorageSettings {
  default: string;
  disks: ReadonlyMap<string, DiskDriver>;
  path: string;
  /** In seconds. */
  maxAge: number;
}

export const STORAGE_OPTIONS = new InjectionToken<StorageOptions>('STORAGE_OPTIONS', { useFactory: () => ({}) });
export const STORAGE_SETTINGS = new InjectionToken<StorageSettings>('STORAGE_SETTINGS');

export function unknownDisk(name: string, known: Iterable<string>): PosternError {
  return new PosternError(
    'E_UNKNOWN_DISK',
    `No disk is named '${name}'.${didYouMean(name, known)} Add it to the \`disks\` of StorageModule.forRoot().`,
  );
}

function invalid(message: string): PosternError {
  return new PosternError('E_INVALID_DISK', message);
}

function checkDisk(name: string, disk: DiskDriver, all: StorageSettings['disks']): void {
  if (!/^[\w-]+$/.test(name)) throw invalid(`'${name}' cannot name a disk. Use letters, digits, '_' and '-'.`);
  if (typeof disk?.open !== 'function') throw invalid(`The disk '${name}' has no driver. Use localDisk() or s3Disk().`);
  if (disk.public || !disk.root) return;
  for (const [otherName, other] of all) {
    if (!other?.public || !other.root || !(disk.root + sep).startsWith(other.root + sep)) continue;
    throw invalid(
      `The private disk '${name}' lies within the public disk '${otherName}', which would serve its files to anyone. Give them separate folders.`,
    );
  }
}

export function settingsFrom(options: StorageOptions): StorageSettings {
  const disks = new Map(
    Object.entries(
      options.disks ?? {
        local: localDisk({ root: 'storage/private' }),
        public: localDisk({ root: 'storage/public', public: true }),
      },
    ),
  );
  for (const [name, disk] of disks) checkDisk(name, disk, disks);
  const defaultName = options.default ?? [...disks.keys()][0] ?? 'local';
  if (!disks.has(defaultName)) throw unknownDisk(defaultName, disks.keys());
  const path = `/${(options.path ?? 'storage').replace(/^\/|\/$/g, '')}`;
  if (!/^(\/[\w-]+)+$/.test(path)) throw invalid(`Disks cannot be served at '${path}'. Give a path such as '/files'.`);
  const maxAge = Math.floor(toMilliseconds(options.maxAge ?? 0, "StorageModule's maxAge") / 1000);
  return { default: defaultName, disks, path, maxAge };
}
