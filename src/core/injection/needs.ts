import { PosternError } from '../postern-error.js';
import { classSettings, parameterPoints, propertyPoints, type InjectionPoint } from './decorators.js';
import type { FactoryDependency } from './provider.js';
import { dereference, isToken, lineage, type AbstractClass, type Token } from './token.js';

/** One dependency of a provider or a route handler. */
export interface Need {
  token: Token;
  /** Who needs it, for errors: `InvoiceService (argument 2)`. */
  place: string;
  optional?: boolean;
  lazy?: boolean;
  property?: string | symbol;
}

/** What the compiler emits for a type that is no class. */
const ERASED = new Set<unknown>([undefined, Object, Function, String, Number, Boolean, Array, Symbol, BigInt, Promise]);

export function isErasedType(type: unknown): boolean {
  return ERASED.has(type);
}

export function parameterTypes(target: object, member?: string | symbol): unknown[] | undefined {
  return Reflect.getOwnMetadata('design:paramtypes', target, member as string) as unknown[] | undefined;
}

export function noMetadata(place: string): PosternError {
  return new PosternError(
    'E_NO_DECORATOR_METADATA',
    `${place} has no type information, because the compiler emitted no decorator metadata. tsx and esbuild never do. ` +
      'Compile with tsc ("experimentalDecorators" and "emitDecoratorMetadata") or SWC ("decoratorMetadata").',
  );
}

function unknownType(place: string): PosternError {
  return new PosternError(
    'E_UNKNOWN_DEPENDENCY_TYPE',
    `${place} has no class at run time. The likely cause is a circular file import, an \`import type\`, or an interface, ` +
      'union or primitive type. Import the class as a value, name a token with @Inject(TOKEN), or break a circular ' +
      'import with @InjectLazy(() => Service).',
  );
}

/** `types` is undefined when the compiler emitted none. */
export function readNeed(
  place: string,
  point: InjectionPoint | undefined,
  types: unknown[] | undefined,
  index: number,
): Need {
  const token = point?.token ? dereference(point.token.reference) : types?.[index];
  if (!point?.token && !types) throw noMetadata(place);
  if (!isToken(token) || isErasedType(token)) throw unknownType(place);
  return { token, place, optional: point?.optional, lazy: point?.lazy };
}

function constructorNeeds(type: AbstractClass): Need[] {
  // A class without a constructor of its own takes its parent's arguments.
  const owner = lineage(type).findLast(
    (candidate) => parameterTypes(candidate) ?? parameterPoints(candidate, undefined) ?? candidate.length > 0,
  );
  if (!owner) return [];
  const types = parameterTypes(owner);
  const points = parameterPoints(owner, undefined);
  if (!types && !points && !classSettings(owner)) {
    // An undecorated base class, such as EventEmitter, is built with no arguments.
    if (owner !== type) return [];
    throw new PosternError(
      'E_NOT_INJECTABLE',
      `${type.name} has constructor arguments but no decorator, so their types are unknown. Add @Injectable() to it.`,
    );
  }
  const count = Math.max(types?.length ?? owner.length, points ? Math.max(...points.keys()) + 1 : 0);
  const needs: Need[] = [];
  for (let index = 0; index < count; index++)
    needs.push(readNeed(`${type.name} (argument ${index + 1})`, points?.get(index), types, index));
  return needs;
}

/** Constructor arguments in order, then injected properties. */
export function classNeeds(type: AbstractClass): Need[] {
  const needs = constructorNeeds(type);
  for (const { prototype } of lineage(type) as { prototype: object }[]) {
    for (const [property, point] of propertyPoints(prototype) ?? []) {
      const types = Reflect.hasOwnMetadata('design:type', prototype, property)
        ? [Reflect.getOwnMetadata('design:type', prototype, property) as unknown]
        : undefined;
      needs.push({ ...readNeed(`${type.name} (property ${String(property)})`, point, types, 0), property });
    }
  }
  return needs;
}

export function factoryNeeds(name: string, inject: readonly FactoryDependency[]): Need[] {
  return inject.map((entry, index) => {
    const place = `The factory of ${name} (argument ${index + 1})`;
    const need = isToken(entry) ? { token: entry } : entry;
    if (!isToken(need?.token)) throw unknownType(place);
    return { ...need, place };
  });
}
