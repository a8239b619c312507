import { Injectable } from '../../core/injection/decorators.js';
import { HttpException } from '../../http/errors/http-exception.js';
import { HttpPlugin } from '../../http/http-plugin.js';
import type { RequestContext } from '../../http/request-context.js';
import type { Reply } from '../../http/responses/reply.js';
import { AuthState } from '../auth-state.js';

function isUnauthorized(error: unknown): error is HttpException {
  return error instanceof HttpException && error.status === 401;
}

/** The guards that a 401 is about: those in use, unless it names another. */
function guardsOf({ about: { guard } }: HttpException, { guards, registry }: AuthState): readonly string[] {
  return guard !== undefined && !guards.includes(guard) && registry.drivers.has(guard) ? [guard] : guards;
}

/** A guard's answer in place of a 401, such as a redirect to the login page. */
export async function redirectGuest(error: unknown, context: RequestContext): Promise<Reply | undefined> {
  const state = AuthState.find(context);
  if (!state || !isUnauthorized(error)) return undefined;
  const guards = guardsOf(error, state);
  // A client that sent a bad token is no browser, and needs to hear why.
  if (guards.some((name) => state.refusal(name)?.error)) return undefined;
  context.error = error;
  for (const name of guards) {
    const reply = state.refusal(name)?.reply ?? (await state.registry.get(name).redirectGuest?.(context));
    if (!reply) continue;
    context.response.removeHeader('WWW-Authenticate');
    return reply;
  }
  return undefined;
}

/** Gives every 401 of a request that a guard has seen its `WWW-Authenticate`, whoever threw it. */
@Injectable()
export class ChallengePlugin extends HttpPlugin {
  override translateError(error: unknown, context: RequestContext): undefined {
    const state = AuthState.find(context);
    if (!state || !isUnauthorized(error)) return;
    const challenges = guardsOf(error, state).flatMap(
      (name) => state.refusal(name)?.challenge ?? state.registry.get(name).challenge ?? [],
    );
    if (challenges.length > 0) context.response.setHeader('WWW-Authenticate', [...new Set(challenges)]);
  }
}
