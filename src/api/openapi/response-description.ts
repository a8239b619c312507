import { STATUS_CODES } from 'node:http';
import { boundEntity } from '../../http/binding/model-binding.js';
import type { ErrorFormatter } from '../../http/errors/error-report.js';
import type { Route } from '../../http/routing/route.js';
import { conditionsOf } from '../conditional/conditional.decorators.js';
import { isProblemFormatter, PROBLEM_TYPE } from '../errors/problem-details.js';
import { idempotencyOf } from '../idempotency/idempotent.decorator.js';
import { arrayOf, objectOf, orNull, type JsonSchema } from '../json-schema.js';
import { listOf } from '../lists/list.decorator.js';
import { deprecationOf } from '../versioning/deprecated.decorator.js';
import type { Components } from './components.js';

const TEXT = { type: 'string' };
const INTEGER = { type: 'integer' };

const PAGE_META = objectOf(
  {
    page: INTEGER,
    per_page: INTEGER,
    last_page: INTEGER,
    total: INTEGER,
    has_more: { type: 'boolean' },
    next_cursor: orNull(TEXT),
    prev_cursor: orNull(TEXT),
    links: objectOf({ first: TEXT, prev: orNull(TEXT), next: orNull(TEXT), last: TEXT }, ['first', 'prev', 'next']),
  },
  ['per_page', 'has_more', 'links'],
);

const ERROR = objectOf({
  success: { const: false },
  error: objectOf({ code: TEXT, message: TEXT, details: { description: 'For a 422, the messages of each field.' } }),
  meta: objectOf({ request_id: TEXT }),
});

const PROBLEM = objectOf(
  {
    type: TEXT,
    title: TEXT,
    status: INTEGER,
    detail: TEXT,
    code: TEXT,
    request_id: TEXT,
    errors: arrayOf(objectOf({ pointer: TEXT, detail: TEXT })),
    details: {},
  },
  ['type', 'title', 'status', 'detail', 'code', 'request_id'],
);

export function errorContent(formatter: ErrorFormatter | undefined, components: Components): object {
  if (!formatter) return { 'application/json': { schema: components.reference(ERROR, 'Error', () => ERROR) } };
  if (!isProblemFormatter(formatter)) return { '*/*': { schema: {} } };
  return { [PROBLEM_TYPE]: { schema: components.reference(PROBLEM, 'Problem', () => PROBLEM) } };
}

function headers(...names: (string | false | undefined)[]): object | undefined {
  const sent = names.filter((name) => typeof name === 'string' && name !== '') as string[];
  return sent.length > 0 ? Object.fromEntries(sent.map((name) => [name, { schema: TEXT }])) : undefined;
}

/** `data` is undefined where no resource says what the handler returns. */
function successSchema(route: Route, data: JsonSchema | undefined, components: Components): JsonSchema {
  const page =
    listOf(route) && data?.type === 'array' ? components.reference(PAGE_META, 'PageMeta', () => PAGE_META) : undefined;
  if (!route.envelope) return page ? objectOf({ data: data!, meta: page }) : (data ?? {});
  const meta = objectOf({ request_id: TEXT, version: TEXT });
  return objectOf({ success: { const: true }, data: data ?? {}, meta: page ? { allOf: [meta, page] } : meta });
}

function errorStatuses(route: Route): number[] {
  const { guards, rules, throttles, inputs, public: open } = route.facts;
  const [idempotency, conditions] = [idempotencyOf(route), conditionsOf(route)];
  const possible = {
    400: idempotency ?? inputs.some(({ source }) => source === 'body' || source === 'file'),
    401: (guards.length > 0 && !open) || rules.length > 0,
    403: rules.length > 0,
    404: route.paramNames.some((name) => boundEntity(route, name)),
    409: idempotency,
    412: conditions && route.method !== 'GET',
    422: idempotency ?? inputs.some(({ source }) => source !== 'header'),
    428: conditions?.required && route.method !== 'GET',
    429: throttles.length > 0,
  };
  return Object.entries(possible).flatMap(([status, applies]) => (applies ? Number(status) : []));
}

export function describeResponses(
  route: Route,
  { data, type, errors }: { data?: JsonSchema; type: string; errors: object },
  components: Components,
): object {
  const [conditions, deprecation] = [conditionsOf(route), deprecationOf(route)];
  const validators = [conditions?.etag && 'ETag', conditions?.lastModified && 'Last-Modified'];
  const throttled = route.facts.throttles.length > 0;
  const responses: Record<string, object> = {
    [route.status]: {
      description: STATUS_CODES[route.status] ?? 'Success',
      headers: headers(
        ...(route.status === 200 ? validators : []),
        idempotencyOf(route) && 'Idempotent-Replayed',
        deprecation && 'Deprecation',
        deprecation?.sunset && 'Sunset',
        throttled && 'X-RateLimit-Limit',
        throttled && 'X-RateLimit-Remaining',
      ),
      content: route.status === 204 ? undefined : { [type]: { schema: successSchema(route, data, components) } },
    },
  };
  if (conditions && route.method === 'GET')
    responses[304] = { description: 'Not Modified', headers: headers(...validators) };
  for (const status of errorStatuses(route))
    responses[status] = {
      description: STATUS_CODES[status],
      headers: headers(status === 429 && 'Retry-After'),
      content: errors,
    };
  return { ...responses, default: { description: 'Any other error', content: errors } };
}
