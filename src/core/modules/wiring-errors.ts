import type { Need } from '../injection/needs.js';
import { tokenName } from '../injection/token.js';
import { PosternError } from '../postern-error.js';
import type { ModuleNode } from './module-node.js';
import type { ProviderNode } from './provider-node.js';

export function missingProvider(need: Need, module: ModuleNode, modules: Iterable<ModuleNode>): PosternError {
  const name = tokenName(need.token);
  const owner = [...modules].find((candidate) => candidate.providers.has(need.token));
  if (!owner) {
    const remedy = module.type
      ? `Add it to ${module.name}'s providers, or import the module that exports it.`
      : 'Import the module that provides it in your root module.';
    return new PosternError(
      'E_PROVIDER_NOT_FOUND',
      `${need.place} needs ${name}, which no module provides.\n${remedy}`,
    );
  }
  const steps = [
    ...(owner.exportedTokens.has(need.token) ? [] : [`add it to ${owner.name}'s exports`]),
    ...(module.imports.includes(owner)
      ? []
      : [module.type ? `import ${owner.name} in ${module.name}` : `make ${owner.name} global`]),
  ].join(' and ');
  return new PosternError(
    'E_PROVIDER_NOT_VISIBLE',
    `${need.place} needs ${name}, which ${module.name} cannot see.\n` +
      `${name} is provided by ${owner.name}. ${steps.charAt(0).toUpperCase()}${steps.slice(1)}.`,
  );
}

export function ambiguousProvider(place: string, first: ProviderNode, second: ProviderNode): PosternError {
  return new PosternError(
    'E_PROVIDER_AMBIGUOUS',
    `${place} needs ${first.name}, which both ${first.module.name} and ${second.module.name} provide.\n` +
      'Import only one of them, or give the two providers different tokens. With app.make, pass { module }.',
  );
}

export function circularDependency(names: readonly string[]): PosternError {
  return new PosternError(
    'E_CIRCULAR_DEPENDENCY',
    `${names.join(' -> ')}\nEach needs the next before it can be built. Inject one of them with @InjectLazy(() => Service), or move the shared part to a new service.`,
  );
}

export function capturedRequestScope(holder: ProviderNode, path: readonly ProviderNode[]): PosternError {
  const held = path.at(-1)!.name;
  return new PosternError(
    'E_SCOPE_MISMATCH',
    `${holder.name} is a singleton but holds the request-scoped ${held} (${[holder, ...path].map((node) => node.name).join(' -> ')}), ` +
      `so one request's state would reach all others.\nInject it with @InjectLazy(${path[0]!.name}) or as a handler parameter, or make ${holder.name} request-scoped.`,
  );
}
