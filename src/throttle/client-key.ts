import { currentUser } from '../core/context/current-user.js';
import { clientNetwork } from '../http/client-network.js';
import type { RequestContext } from '../http/request-context.js';
import { invalidLimit, type LimitKey, type Rule } from './limit.js';

export function isKey(value: unknown): value is LimitKey {
  return ['string', 'number', 'bigint'].includes(typeof value);
}

/** Each kind of key has a prefix, so that text chosen by a client cannot pose as an address or a user. */
export function customKey(key: LimitKey): string {
  return `key ${key}`;
}

async function userKey(context: RequestContext): Promise<string | undefined> {
  const user = await currentUser(context);
  if (!user) return undefined;
  const { id } = user as { id?: unknown };
  if (!isKey(id)) {
    throw invalidLimit(
      'A limit by user',
      "needs the user's `id`, and this user has none. Give `by` a function instead.",
    );
  }
  // Customer 1 is not administrator 1. Users without a class are told apart by their guard.
  const type = user.constructor?.name ?? 'Object';
  return `user ${JSON.stringify([type === 'Object' ? context.guard : type, String(id)])}`;
}

/** Whom a request counts against under one rule. */
export async function clientKey({ by }: Rule, context: RequestContext, ipv6Prefix?: number): Promise<string> {
  const address = clientNetwork(context.request.ip, ipv6Prefix);
  if (by === 'user') return (await userKey(context)) ?? `ip ${address}`;
  // The body is not validated yet, so a function may well return an object or nothing.
  const key = by === 'ip' ? undefined : await by(context, address);
  return isKey(key) && key !== '' ? customKey(key) : `ip ${address}`;
}
