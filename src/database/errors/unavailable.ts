import { ServiceUnavailableException } from '../../http/errors/http-exception.js';

export function databaseUnavailable(cause: unknown): ServiceUnavailableException {
  return new ServiceUnavailableException('The database is unavailable.', { code: 'E_DATABASE_UNAVAILABLE', cause });
}

export function databaseBusy(cause?: unknown): ServiceUnavailableException {
  return new ServiceUnavailableException('The database is busy. Try again.', {
    code: 'E_DATABASE_BUSY',
    headers: { 'Retry-After': '1' },
    cause,
  });
}
