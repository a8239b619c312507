import { PosternError } from '../core/postern-error.js';

/** The answer to one question of access. */
export class Decision {
  /** @internal */
  constructor(allowed: boolean, message?: string, code?: string, status?: number) {
    this.allowed = allowed;
    this.denied = !allowed;
    this.message = message;
    this.code = code;
    this.status = status;
  }

  readonly allowed: boolean;
  readonly denied: boolean;
  readonly message: string | undefined;
  readonly code: string | undefined;
  /** Without one, a denied user gets 403 and a denied guest 401. */
  readonly status: number | undefined;
}

export const ALLOWED = Object.freeze(new Decision(true));
export const DENIED = Object.freeze(new Decision(false));

export function allow(message?: string): Decision {
  return message === undefined ? ALLOWED : new Decision(true, message);
}

/** Denies. The message and code reach the client. */
export function deny(message?: string, code?: string): Decision {
  return new Decision(false, message, code);
}

export function denyWithStatus(status: number, message?: string, code?: string): Decision {
  if (!Number.isInteger(status) || status < 400 || status > 599) {
    throw new PosternError('E_INVALID_DECISION', `denyWithStatus() takes a status from 400 to 599, not ${status}.`);
  }
  return new Decision(false, message, code, status);
}

/** Denies with a 404. Without a message or code, the response is exactly that of a missing record. */
export function denyAsNotFound(message?: string, code?: string): Decision {
  return new Decision(false, message, code, 404);
}

/** Reads an option that says how to deny. */
export function toDenial(denial: Decision | string, place: string): Decision {
  if (typeof denial === 'string') return deny(denial);
  if (denial instanceof Decision && denial.denied) return denial;
  throw new PosternError(
    'E_INVALID_DECISION',
    `${place} takes a message, deny(), denyWithStatus() or denyAsNotFound().`,
  );
}
