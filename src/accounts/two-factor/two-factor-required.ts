import { ForbiddenException } from '../../http/errors/http-exception.js';
import type { RequestContext } from '../../http/request-context.js';
import { redirectToRoute } from '../../http/responses/redirect.js';
import type { Reply } from '../../http/responses/reply.js';
import { isBrowser } from '../routes/outcome.js';

/** The password was right, and a code is due. */
export class TwoFactorRequired extends ForbiddenException {
  /** Without `challenge`, it waits in the session. */
  constructor(
    expiresIn: number,
    readonly challenge?: string,
  ) {
    super('Enter the code from your authenticator app.', {
      code: 'E_TWO_FACTOR_REQUIRED',
      details: { challenge, expires_in: expiresIn },
      headers: { 'Cache-Control': 'no-store' },
    });
  }
}

export function redirectToChallenge(error: unknown, context: RequestContext): Reply | undefined {
  const waits = error instanceof TwoFactorRequired && error.challenge === undefined;
  return waits && isBrowser(context) ? redirectToRoute('two-factor.challenge') : undefined;
}
