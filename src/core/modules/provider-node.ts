import { classSettings } from '../injection/decorators.js';
import { classNeeds, factoryNeeds, type Need } from '../injection/needs.js';
import type { Provider, Scope } from '../injection/provider.js';
import type { StartUp } from '../injection/start-up.js';
import { isToken, lineage, tokenName, type Class, type Token } from '../injection/token.js';
import { hasStartUpHook } from '../lifecycle.js';
import { PosternError } from '../postern-error.js';
import type { ModuleNode } from './module-node.js';

/** One provider in one module. */
export interface ProviderNode {
  readonly kind: 'class' | 'value' | 'factory' | 'alias' | 'lazy';
  readonly token: Token;
  readonly name: string;
  readonly module: ModuleNode;
  readonly scope: Scope;
  /** The class of the instance, where that is known without building it. */
  readonly type?: Class;
  /** Built at boot, because it has a start-up hook. */
  eager: boolean;
  needs(): Need[];
  create(values: unknown[]): unknown;
  /** The boot or load that must finish before the node is handed out. */
  startUp?: StartUp;
  /** Set by the graph check. An optional need may have no node. */
  links?: { need: Need; node: ProviderNode | undefined }[];
  /** The way to a request-scoped service that an instance would hold. */
  heldRequestScope?: ProviderNode[];
  /** Whether every start-up that it and its dependencies wait for has finished. */
  started: boolean;
  built?: { value: unknown };
}

type Recipe = Pick<ProviderNode, 'kind' | 'scope' | 'type' | 'needs' | 'create'> & { eager?: boolean };

const SCOPES: readonly unknown[] = ['singleton', 'request', 'transient'];

function classRecipe(type: Class, declaredScope?: Scope): Recipe {
  // A subclass keeps its parent's scope: silently sharing per-request state would be worse than an error.
  const inherited = lineage(type).findLast((ancestor) => classSettings(ancestor)?.scope);
  const scope = declaredScope ?? (inherited && classSettings(inherited)?.scope) ?? 'singleton';
  let needs: Need[] | undefined;
  return {
    kind: 'class',
    type,
    scope,
    eager: scope === 'singleton' && !classSettings(type)?.deferred && hasStartUpHook(type.prototype),
    needs: () => (needs ??= classNeeds(type)),
    create(values) {
      const all = needs ?? [];
      const instance = new type(...(values.filter((_, index) => all[index]?.property === undefined) as never[]));
      all.forEach(({ property }, index) => {
        if (property !== undefined && values[index] !== undefined) Reflect.set(instance, property, values[index]);
      });
      return instance;
    },
  };
}

function recipeFor(provider: Provider, name: string): Recipe | undefined {
  if (typeof provider === 'function') return classRecipe(provider);
  if ('useValue' in provider) {
    const value = provider.useValue;
    const type = typeof value === 'object' ? (value?.constructor as Class | undefined) : undefined;
    return {
      kind: 'value',
      scope: 'singleton',
      type,
      eager: hasStartUpHook(value),
      needs: () => [],
      create: () => value,
    };
  }
  if ('useClass' in provider && typeof provider.useClass === 'function') {
    return classRecipe(provider.useClass as Class, provider.scope);
  }
  if ('useFactory' in provider && typeof provider.useFactory === 'function') {
    return {
      kind: 'factory',
      scope: provider.scope ?? 'singleton',
      needs: () => factoryNeeds(name, provider.inject ?? []),
      create: (values) => provider.useFactory(...(values as never[])),
    };
  }
  if ('useExisting' in provider && isToken(provider.useExisting)) {
    const needs = [{ token: provider.useExisting, place: `The alias ${name}` }];
    return { kind: 'alias', scope: 'transient', needs: () => needs, create: ([value]) => value };
  }
  return undefined;
}

export function tokenOf(provider: Provider): Token {
  return typeof provider === 'function' ? provider : provider?.provide;
}

export function createNode(provider: Provider, module: ModuleNode): ProviderNode {
  const token = tokenOf(provider);
  if (!isToken(token)) {
    throw new PosternError(
      'E_INVALID_PROVIDER',
      `${module.name} lists a provider or controller that is undefined or has no \`provide\` token. A circular file import is the likely cause.`,
    );
  }
  const name = tokenName(token);
  const recipe = recipeFor(provider, name);
  if (!recipe || !SCOPES.includes(recipe.scope)) {
    const remedy = recipe
      ? `has the scope '${recipe.scope}'. Use 'singleton', 'request' or 'transient'.`
      : 'needs one of useClass, useValue, useFactory or useExisting. If it has one, a circular file import left it undefined.';
    throw new PosternError('E_INVALID_PROVIDER', `The provider of ${name} in ${module.name} ${remedy}`);
  }
  // Spelled out, since a spread is slow and would give the nodes many shapes.
  const { kind, scope, type, needs, create, eager = false } = recipe;
  return { kind, scope, type, needs, create, eager, token, name, module, started: false, links: undefined };
}
