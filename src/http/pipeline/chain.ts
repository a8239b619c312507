import { andThen, type MaybePromise } from '../../core/maybe-promise.js';
import type { RequestContext } from '../request-context.js';
import { Reply } from '../responses/reply.js';

/** The rest of a request. */
export type Chain = (context: RequestContext) => MaybePromise<void>;

/** Wraps the rest of a request, and decides whether and how it runs. */
export type Link = (next: Chain) => Chain;

/** Lets the request go on by returning, refuses it by throwing, or answers it with a `Reply`. */
export type Step = (context: RequestContext) => MaybePromise<Reply | undefined> | MaybePromise<void>;

export function stepLink(step: Step): Link {
  return (next) => (context) => {
    const outcome = step(context);
    if (outcome === undefined) return next(context);
    return andThen<unknown, void>(outcome, (reply) => (reply instanceof Reply ? reply.send(context) : next(context)));
  };
}

export function compose(links: readonly Link[], last: Chain): Chain {
  return links.reduceRight((next, link) => link(next), last);
}
