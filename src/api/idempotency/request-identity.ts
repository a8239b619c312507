import { createHash } from 'node:crypto';
import { AuthState } from '../../auth/auth-state.js';
import { currentUser } from '../../core/context/current-user.js';
import { PosternError } from '../../core/postern-error.js';
import { BadRequestException } from '../../http/errors/http-exception.js';
import type { RequestContext } from '../../http/request-context.js';
import { Upload } from '../../validation/uploads/upload.js';

const QUOTED = /^"((?:[ !#-[\]-~]|\\["\\]){1,255})"$/;
const BARE = /^[!#-+\--~]{1,255}$/;

function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('base64url');
}

/** The header is a structured-field string, and many clients send it without the quotes. */
export function readKey({ request }: RequestContext, required: boolean): string | undefined {
  const header = request.headers['idempotency-key'] as string | undefined;
  if (header === undefined) {
    if (!required) return undefined;
    throw new BadRequestException('This request needs an Idempotency-Key header.', {
      code: 'E_IDEMPOTENCY_KEY_MISSING',
    });
  }
  const key = BARE.test(header) ? header : QUOTED.exec(header)?.[1]!.replace(/\\(.)/g, '$1');
  if (key !== undefined) return key;
  throw new BadRequestException('The Idempotency-Key must be one value of 1 to 255 ASCII characters, such as a UUID.', {
    code: 'E_IDEMPOTENCY_KEY_INVALID',
  });
}

async function callerOf(context: RequestContext): Promise<unknown[]> {
  const user = await currentUser(context);
  const { ip, headers } = context.request;
  // All that could tell one guest from another.
  if (!user) return ['guest', ip, headers.authorization, headers.cookie];

  const users = context.guard === undefined ? undefined : AuthState.find(context)?.registry.get(context.guard).users;
  if (users) {
    const provider = await users.provider();
    return ['user', provider.name, user.constructor?.name, await users.subjectOf(user), provider.fingerprintOf?.(user)];
  }
  const { id } = user as { id?: unknown };
  if (typeof id === 'string' || typeof id === 'number' || typeof id === 'bigint')
    return ['guard', context.guard, user.constructor?.name, String(id)];
  throw new PosternError(
    'E_IDEMPOTENCY_USER',
    `${context.route?.label} is idempotent, but its user has no id. Give the guard \`users\`, or the user an \`id\`.`,
  );
}

/** Where the outcome of this caller's request with this key is kept. */
export async function storageKey(context: RequestContext, key: string, scope: unknown): Promise<string> {
  const { route, request } = context;
  const target = [request.method, route!.path, route!.version, request.params];
  return `idempotency:v1:${digest([await callerOf(context), scope, target, key])}`;
}

async function canonical(value: unknown): Promise<unknown> {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Uint8Array) return ['bytes', createHash('sha256').update(value).digest('base64url')];
  if (value instanceof Upload) {
    const hash = createHash('sha256');
    for await (const chunk of value.stream()) hash.update(chunk as Buffer);
    return ['file', value.name, hash.digest('base64url')];
  }
  const entries: unknown[] = [Array.isArray(value) ? 'array' : 'object'];
  for (const name of Object.keys(value).sort()) entries.push(name, await canonical(value[name as keyof object]));
  return entries;
}

/** The same for two requests that differ only in white space or in the order of their keys. */
export async function fingerprintOf({ request }: RequestContext, body: unknown): Promise<string> {
  const query = new URLSearchParams(/\?.*/.exec(request.url)?.[0]);
  query.sort();
  return digest([query.toString(), await canonical(body)]);
}
