import type { MaybePromise } from '../maybe-promise.js';
import type { Class, Token } from './token.js';

/** One instance for the application, one for each request (or job), or a new one for each use. */
export type Scope = 'singleton' | 'request' | 'transient';

export const Scope = { DEFAULT: 'singleton', REQUEST: 'request', TRANSIENT: 'transient' } as const;

export type FactoryDependency = Token | { token: Token; optional?: boolean; lazy?: boolean };

export interface ClassProvider<T = unknown> {
  provide: Token<T>;
  useClass: Class<T>;
  scope?: Scope;
}

export interface ValueProvider<T = unknown> {
  provide: Token<T>;
  useValue: T;
}

export interface FactoryProvider<T = unknown> {
  provide: Token<T>;
  useFactory: (...dependencies: never[]) => MaybePromise<T>;
  inject?: readonly FactoryDependency[];
  scope?: Scope;
}

export interface AliasProvider<T = unknown> {
  provide: Token<T>;
  useExisting: Token<T>;
}

export type Provider = Class | ClassProvider | ValueProvider | FactoryProvider | AliasProvider;

/** A dependency that is built when `get()` is first awaited. */
export abstract class Lazy<T> {
  abstract get(): Promise<T>;
}

/** A checked reference to a provider for hot paths: `get()` is synchronous once a singleton is built. */
export interface Handle<T> {
  get(): MaybePromise<T>;
}
