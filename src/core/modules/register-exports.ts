import { classSettings } from '../injection/decorators.js';
import type { Provider } from '../injection/provider.js';
import { isToken, tokenName, type Token } from '../injection/token.js';
import { PosternError } from '../postern-error.js';
import type { ModuleNode } from './module-node.js';
import type { ModuleMetadata } from './module.decorator.js';
import { tokenOf } from './provider-node.js';

type Export = NonNullable<ModuleMetadata['exports']>[number];

function tokensOf(entry: Export, module: ModuleNode): readonly Token[] {
  const serviceProvider = module.serviceProviders.find(({ type }) => type === entry);
  if (serviceProvider) return serviceProvider.tokens;
  const token = isToken(entry) ? entry : tokenOf(entry as Provider);
  if (!isToken(token)) {
    throw new PosternError(
      'E_INVALID_EXPORT',
      `${module.name} exports something that is undefined, or a module that it does not import. Import it, or look for a circular file import.`,
    );
  }
  const aliases = (typeof token === 'function' && classSettings(token)?.provides) || [];
  return [token, ...aliases.filter((alias) => module.providers.has(alias))];
}

/** `known` gives the node of a dynamic or lazy module. */
export function registerExports(
  entries: readonly Export[],
  module: ModuleNode,
  known: (entry: unknown) => ModuleNode | undefined,
): void {
  for (const entry of entries) {
    const reexported = module.imports.filter(
      (imported) => (entry && imported.type === entry) || imported === known(entry),
    );
    module.exportedModules.push(...reexported);
    if (reexported.length === 0) for (const token of tokensOf(entry, module)) module.exportedTokens.add(token);
  }
}

/** Runs once every module is registered, since imports may be circular. */
export function checkExports(module: ModuleNode): PosternError[] {
  return [...module.exportedTokens]
    .filter((token) => !module.findExport(token))
    .map(
      (token) =>
        new PosternError(
          'E_INVALID_EXPORT',
          `${module.name} exports ${tokenName(token)}, which it neither provides nor imports. Add it to its providers or imports.`,
        ),
    );
}
