import { PosternError } from '../../core/postern-error.js';
import { boundModels } from '../../http/binding/model-binding.js';
import { NotFoundException } from '../../http/errors/http-exception.js';
import { compose } from '../../http/pipeline/chain.js';
import type { RequestContext } from '../../http/request-context.js';
import { Payload, Presentable, Reply, type Outgoing } from '../../http/responses/reply.js';
import type { Route } from '../../http/routing/route.js';
import { Router } from '../../http/routing/router.js';

function unreadable(route: Route, problem: string): PosternError {
  return new PosternError(
    'E_NO_REPRESENTATION',
    `${route.label} checks If-Match against GET ${route.path}, ${problem}`,
  );
}

async function readingRoute(context: RequestContext): Promise<Route> {
  const route = context.route!;
  const [reader] = (await context.make(Router)).routes
    .filter(({ method, path }) => method === 'GET' && path === route.path)
    .filter(({ declaration }) => declaration.constraint?.matches(context) ?? true)
    .sort((a, b) => Number(!a.declaration.constraint) - Number(!b.declaration.constraint));
  if (reader && !reader.handlerResponds) return reader;
  throw unreadable(route, 'which does not exist or takes @Res(). Add such a route that returns data, or move @ETag.');
}

/**
 * What a GET of the same path would give this user now, or `undefined` for a 404. That route's own binding, policy
 * and handler run, since only they know what went into the tag that the client holds.
 */
export async function currentRepresentation(
  context: RequestContext,
): Promise<Pick<Outgoing, 'payload' | 'body'> | undefined> {
  const reader = await readingRoute(context);
  const records = boundModels(context) as Map<string, object>;
  const [bound, { status }] = [[...records], context];
  let result: unknown;
  try {
    await compose(reader.orderedLinks(['binding', 'authorization']), async () => {
      result = await reader.invoke(context);
    })(context);
  } catch (error) {
    if (error instanceof NotFoundException) return undefined;
    throw error;
  } finally {
    // The write keeps the records that it loaded first, so that a version column notices any later change.
    for (const [param, record] of bound) records.set(param, record);
    context.status = status;
  }

  while (result instanceof Presentable) result = await result.present(context);
  if (result instanceof Reply)
    throw unreadable(context.route!, 'which sends a file or a redirect. Have it return data.');
  if (result instanceof Uint8Array) return { body: result };
  const { data, meta } = result instanceof Payload ? result : new Payload(result);
  return {
    payload: new Payload(...((await context.serialize([data, meta])) as ConstructorParameters<typeof Payload>)),
  };
}
