export type { FileContents } from './contents.js';
export type { DiskDriver, FileInfo, FileStore } from './disk-driver.js';
export type { Disk } from './disk.js';
export { localDisk, type LocalDiskOptions } from './disks/local.js';
export { s3Disk, type S3DiskOptions } from './disks/s3.js';
export { FakeStorage } from './fake-storage.js';
export type { StorageOptions } from './storage-options.js';
export { Storage, type PublicFolder } from './storage.js';
export { StorageModule } from './storage.module.js';
