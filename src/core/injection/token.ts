import type { FactoryProvider } from './provider.js';

export type Class<T = object> = new (...args: never[]) => T;
export type AbstractClass<T = object> = abstract new (...args: never[]) => T;

/** What a provider is registered and asked for under. */
export type Token<T = unknown> = AbstractClass<T> | InjectionToken<T> | string | symbol;

/** A token, or an arrow function that returns it once a circular file import has settled. */
export type TokenReference<T = unknown> = Token<T> | (() => Token<T>);

/**
 * A token that carries the type of its value. With a `fallback` it needs no provider: the fallback
 * serves wherever no module offers one, and can inject global services.
 *
 * @example const TAX_RATE = new InjectionToken<number>('TAX_RATE');
 */
export class InjectionToken<T> {
  declare private readonly valueType?: T;

  constructor(
    readonly name: string,
    readonly fallback?: Omit<FactoryProvider<T>, 'provide'>,
  ) {}
}

export function isToken(value: unknown): value is Token {
  const type = typeof value;
  return type === 'function' || type === 'string' || type === 'symbol' || value instanceof InjectionToken;
}

export function tokenName(token: Token): string {
  if (typeof token === 'string') return `'${token}'`;
  return typeof token === 'symbol' ? token.toString() : token.name || 'an anonymous class';
}

/** Calls an arrow function, which unlike a class has no prototype, and passes anything else through. */
export function dereference<T>(reference: T | (() => T)): T {
  return typeof reference === 'function' && !reference.prototype ? (reference as () => T)() : (reference as T);
}

/** The class and its ancestors, the most distant first. */
export function lineage(type: AbstractClass): AbstractClass[] {
  const parent = Object.getPrototypeOf(type) as AbstractClass | null;
  return parent?.prototype ? [...lineage(parent), type] : [type];
}
