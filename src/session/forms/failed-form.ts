import { HttpException } from '../../http/errors/http-exception.js';
import type { Reply } from '../../http/responses/reply.js';
import { isSecretName } from '../../validation/secret-name.js';
import { ValidationException } from '../../validation/validation-exception.js';
import { isOwnForm } from '../csrf/csrf-check.js';
import { ERRORS, OLD_INPUT } from '../state/session-keys.js';
import { isSafeMethod } from '../web/client-kind.js';
import type { WebRequest } from '../web/web-request.js';
import { back } from './redirects.js';

const ONE_TIME = /token|(^|_)(otp|totp|cv[cv])$|recovery_?code|card_?number|^_method$/i;

function withoutSecrets(value: unknown, dontFlash: readonly string[]): unknown {
  if (Array.isArray(value)) return value.map((item) => withoutSecrets(item, dontFlash));
  if (typeof value !== 'object' || value === null) return value;
  const kept = Object.entries(value).filter(
    ([name]) => !isSecretName(name) && !ONE_TIME.test(name) && !dontFlash.includes(name),
  );
  return Object.fromEntries(kept.map(([name, item]) => [name, withoutSecrets(item, dontFlash)]));
}

function fieldErrors(error: unknown): object | undefined {
  if (error instanceof ValidationException) return error.details;
  if (error instanceof HttpException && error.code === 'E_INVALID_CREDENTIALS') return { credentials: [error.message] };
  return undefined;
}

/** Sends a form that failed back to its page, with the errors and what was typed. */
export function returnToForm(web: WebRequest, error: unknown): Reply | undefined {
  const { request } = web.context;
  const errors = fieldErrors(error);
  // A GET would be sent back to itself for ever.
  if (!errors || isSafeMethod(request) || web.session.isDetached) return undefined;
  web.session.set(ERRORS, errors);
  // Another site must not be able to fill in the user's form.
  const typed: unknown = isOwnForm(web) ? request.body : undefined;
  web.session.set(OLD_INPUT, withoutSecrets(typed ?? {}, web.settings.options.dontFlash ?? []));
  return back();
}
