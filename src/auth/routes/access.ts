import type { RequestHandler } from 'express';
import { andThen, type MaybePromise } from '../../core/maybe-promise.js';
import { ForbiddenException } from '../../http/errors/http-exception.js';
import { compose, stepLink, type Link, type Step } from '../../http/pipeline/chain.js';
import { asMiddleware } from '../../http/pipeline/middleware.js';
import type { RequestContext } from '../../http/request-context.js';
import type { Reply } from '../../http/responses/reply.js';
import { AuthState } from '../auth-state.js';
import type { GuardRegistry } from '../guards/guard-registry.js';
import { redirectGuest } from './challenge.js';

/** Who may pass: users alone, anyone, or guests alone. */
export type Audience = 'users' | 'anyone' | 'guests';

async function turnAway(state: AuthState, context: RequestContext): Promise<Reply> {
  const guard = state.currentGuard;
  const reply = await state.registry.get(guard).redirectUser?.(context);
  if (reply) return reply;
  throw new ForbiddenException('You are already signed in.', { code: 'E_ALREADY_AUTHENTICATED', about: { guard } });
}

/** Identifies the request by the first of `guards` that knows it, and lets only `audience` pass. */
export function accessStep(registry: GuardRegistry, guards: readonly string[], audience: Audience): Step {
  return (context) => {
    const state = AuthState.of(context, registry).use(guards);
    state.forgetBlindAnswers();
    return andThen(state.resolve(), (user): MaybePromise<Reply | undefined> => {
      if (user) return audience === 'guests' ? turnAway(state, context) : undefined;
      if (audience === 'users') throw state.unauthenticated();
      return undefined;
    });
  };
}

/** The same for a plain router, which has no route to mount guards on or to recover a 401. */
export function accessMiddleware(registry: GuardRegistry, named: string[], audience: Audience): RequestHandler {
  const guards = named.length > 0 ? named : [registry.defaultName];
  for (const name of guards) registry.expect(name, 'A router');
  const step = accessStep(registry, guards, audience);
  const access = stepLink(async (context): Promise<Reply | undefined> => {
    try {
      const reply = (await step(context)) as Reply | undefined;
      if (context.user) Object.assign(context.request, { user: context.user });
      return reply;
    } catch (error) {
      const reply = await redirectGuest(error, context);
      if (reply) return reply;
      throw error;
    }
  });
  const links = (hook: 'link' | 'after'): Link[] => [
    ...new Set(guards.flatMap((name) => registry.get(name)[hook] ?? [])),
  ];
  return asMiddleware({ link: (next) => compose([...links('link'), access, ...links('after')], next) });
}
