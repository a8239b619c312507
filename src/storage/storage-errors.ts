import {
  BadRequestException,
  HttpException,
  NotFoundException,
  ServiceUnavailableException,
} from '../http/errors/http-exception.js';
import { PosternError } from '../core/postern-error.js';

// Clients see these messages, so none of them names a path, a folder or a bucket.

export function fileNotFound(): NotFoundException {
  return new NotFoundException('File not found.', { code: 'E_FILE_NOT_FOUND' });
}

export function invalidPath(problem: string): BadRequestException {
  return new BadRequestException(`The file path ${problem}.`, { code: 'E_INVALID_FILE_PATH' });
}

/** Gives a backend's failure a code. An error that already has one of ours passes through. */
export function storageFailure(cause: unknown): Error {
  if (cause instanceof HttpException || cause instanceof PosternError) return cause;
  return new ServiceUnavailableException('File storage is unavailable.', { code: 'E_STORAGE_UNAVAILABLE', cause });
}
