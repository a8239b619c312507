import { GuardRegistry } from '../../auth/guards/guard-registry.js';
import { Gate } from '../../authorization/gate.js';
import type { HttpOptions } from '../../http/http.module.js';
import { pathVariants, type Segment } from '../../http/routing/path.js';
import type { Route } from '../../http/routing/route.js';
import { arrayOf, type JsonSchema } from '../json-schema.js';
import { returnedBy } from '../resources/returns.decorator.js';
import { deprecationOf } from '../versioning/deprecated.decorator.js';
import { Components, plainName, unusedName } from './components.js';
import { InputSchemas } from './input-schemas.js';
import type { OpenApiDocument } from './openapi.js';
import { describeBody, describeParameters } from './request-description.js';
import { resourceSchema } from './resource-schemas.js';
import { describeResponses, errorContent } from './response-description.js';

type Described = Pick<OpenApiDocument, 'paths' | 'components'>;

const ANY_METHOD = ['get', 'post', 'put', 'patch', 'delete'];

function template(segments: readonly Segment[]): string {
  const parts = segments.map((tokens) =>
    tokens.map((token) => (token.type === 'text' ? token.value : `{${token.name}}`)).join(''),
  );
  return `/${parts.join('/')}`;
}

function namesIn(path: string): string[] {
  return [...path.matchAll(/\{(.*?)\}/g)].map(([, name]) => name!);
}

async function securityOf(
  route: Route,
  schemes: Described['components']['securitySchemes'],
): Promise<object[] | undefined> {
  const { guards, public: open } = route.facts;
  if (guards.length === 0) return undefined;
  const registry = await route.module.make(GuardRegistry);
  const ways = guards.flatMap((guard): object[] => {
    const scheme = registry.get(guard).securityScheme;
    if (scheme) schemes[plainName(guard)] = scheme;
    return scheme ? [{ [plainName(guard)]: [] }] : [];
  });
  // An empty list would say that the route is open.
  return ways.length === 0 ? undefined : open ? [{}, ...ways] : ways;
}

async function dataOf(route: Route, components: Components): Promise<JsonSchema | undefined> {
  const returned = returnedBy(route);
  if (!returned) return undefined;
  const { policies } = (await route.module.make(Gate)).rules;
  const schema = resourceSchema(returned.resource, components, (entity) =>
    Boolean(policies.find(entity)?.methods.has('readableFields')),
  );
  return returned.many ? arrayOf(schema) : schema;
}

function aboutAccess({ facts: { guards, rules, throttles } }: Route): object {
  const lines = [
    rules.length > 0 && `Requires: ${rules.join('; ')}.`,
    throttles.length > 0 && `Rate limits: ${throttles.join('; ')}.`,
  ];
  const filled = (list: string[]): string[] | undefined => (list.length > 0 ? list : undefined);
  return {
    description: lines.filter(Boolean).join('\n\n') || undefined,
    'x-guards': filled(guards),
    'x-abilities': filled(rules),
    'x-throttles': filled(throttles),
  };
}

/** `byHeader` says that the `Accept` header chooses the version. */
export async function describeRoutes(
  routes: readonly Route[],
  http: HttpOptions,
  byHeader: boolean,
): Promise<Described> {
  const components = new Components();
  const inputs = new InputSchemas(components);
  const described: Described = { paths: {}, components: { schemas: components.schemas, securitySchemes: {} } };
  const errors = errorContent(http.errorFormatter, components);
  const [ids, byShape] = [new Set<string>(), new Map<string, string>()];

  // A route for any method answers only where no other does.
  for (const route of routes.toSorted((a, b) => Number(a.method === 'ALL') - Number(b.method === 'ALL'))) {
    const { version } = route.declaration;
    const type = byHeader && version ? `application/json; version=${version.slice(1)}` : 'application/json';
    const shared = {
      tags: [route.controller.name.replace(/(?<=.)Controller$/, '')],
      ...aboutAccess(route),
      deprecated: deprecationOf(route) && true,
      security: await securityOf(route, described.components.securitySchemes),
      requestBody: describeBody(route, inputs),
      responses: describeResponses(route, { data: await dataOf(route, components), type, errors }, components),
    };
    for (const own of pathVariants(route.path, route.label).map(template)) {
      // OpenAPI forbids two paths that differ only in the names of their parameters.
      const shape = own.replace(/\{.*?\}/g, '{}');
      const path = byShape.get(shape) ?? own;
      byShape.set(shape, path);
      const [ownNames, names] = [namesIn(own), namesIn(path)];
      const parameters = describeParameters(route, ownNames, inputs).map((parameter) =>
        parameter.in === 'path' ? { ...parameter, name: names[ownNames.indexOf(parameter.name)] } : parameter,
      );
      const item = (described.paths[path] ??= {});
      for (const method of route.method === 'ALL' ? ANY_METHOD : [route.method.toLowerCase()]) {
        const name = route.name ?? route.label;
        const operationId = unusedName(ids.has(plainName(name)) ? `${name}.${method}` : name, (id) => ids.has(id));
        ids.add(operationId);
        item[method] ??= { operationId, parameters, ...shared };
      }
    }
  }
  return described;
}
