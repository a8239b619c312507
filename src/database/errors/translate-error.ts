import { EntityNotFoundError, OptimisticLockVersionMismatchError, type DataSource } from 'typeorm';
import { PosternError } from '../../core/postern-error.js';
import { recordNotFound } from '../../http/binding/model-binding.js';
import { HttpException } from '../../http/errors/http-exception.js';
import { entityName } from '../connections/connections.js';
import { StaleVersionError } from '../entities/versions.js';
import { failureOf, type Failure } from './constraint-errors.js';
import { offendingFields } from './offending-fields.js';

/** The status, the code, the message, and what is said of each field. */
const ANSWERS: Readonly<Record<Failure, readonly [number, string, string, string?]>> = {
  unique: [409, 'E_UNIQUE_VIOLATION', 'A record with these values already exists.', 'is already taken'],
  referenced: [409, 'E_RECORD_IN_USE', 'Other records still refer to this one.'],
  contention: [409, 'E_WRITE_CONFLICT', 'Another request was changing the same records. Try again.'],
  'missing reference': [
    422,
    'E_INVALID_REFERENCE',
    'A record that this one refers to does not exist.',
    'refers to no record',
  ],
  required: [422, 'E_INVALID_DATA', 'A required value is missing.', 'is required'],
  invalid: [422, 'E_INVALID_DATA', 'A value is too long, out of range or not of the right kind.', 'cannot be stored'],
};

/** The answer for a database error that the request caused. It holds no SQL and no value. */
export function translateDatabaseError(error: unknown, sources: () => DataSource[]): HttpException | undefined {
  if (error instanceof PosternError && error.code === 'E_TRANSACTION_ABORTED') {
    // The handler caught the first failure, so only one that was not its doing is passed on.
    if (error.cause instanceof HttpException) return error.cause;
    return failureOf(error.cause) === 'contention' ? translateDatabaseError(error.cause, sources) : undefined;
  }
  if (error instanceof EntityNotFoundError) return recordNotFound(entityName(error.entityClass));
  if (error instanceof OptimisticLockVersionMismatchError) {
    return new HttpException(409, 'The record has changed since it was read.', {
      code: 'E_STALE_VERSION',
      about: error instanceof StaleVersionError ? { entity: error.entity } : {},
      cause: error,
    });
  }
  const failure = failureOf(error);
  if (!failure) return undefined;
  const [status, code, message, ofField] = ANSWERS[failure];
  const { entity, fields = [] } = offendingFields(error, sources());
  const named = ofField ? fields : [];
  const details =
    named.length > 0 ? Object.fromEntries(named.map((field) => [field, [`${field} ${ofField}`]])) : undefined;
  return new HttpException(status, message, { code, details, about: { entity, fields: named }, cause: error });
}
