import 'reflect-metadata';
import type { Scope } from './provider.js';
import type { AbstractClass, Token, TokenReference } from './token.js';

export interface InjectableOptions {
  scope?: Scope;
  /** `'root'` makes the class available everywhere without listing it in a module. */
  providedIn?: 'root';
}

export interface ClassSettings extends InjectableOptions {
  deferred?: boolean;
  provides?: readonly Token[];
}

/** What the decorators on one parameter or property said. */
export interface InjectionPoint {
  /** Wrapped, so that a token left undefined by a circular import differs from none given. */
  token?: { reference: TokenReference };
  optional?: boolean;
  lazy?: boolean;
}

/** Works on a constructor parameter, a route handler's parameter and a property. */
export type InjectionDecorator = (target: object, member: string | symbol | undefined, index?: number) => void;

type Member = string | symbol | undefined;

const PROPERTY = -1;
const settings = new WeakMap<object, ClassSettings>();
const points = new WeakMap<object, Map<Member, Map<number, InjectionPoint>>>();

function setting(values: ClassSettings): (target: AbstractClass) => void {
  return (target) => void settings.set(target, { ...settings.get(target), ...values });
}

function point(values: InjectionPoint): InjectionDecorator {
  return (target, member, index) => {
    const members = points.get(target) ?? new Map<Member, Map<number, InjectionPoint>>();
    const positions = members.get(member) ?? new Map<number, InjectionPoint>();
    const position = index ?? PROPERTY;
    positions.set(position, { ...positions.get(position), ...values });
    points.set(target, members.set(member, positions));
  };
}

export function classSettings(type: object): ClassSettings | undefined {
  return settings.get(type);
}

export function parameterPoints(target: object, member: Member): ReadonlyMap<number, InjectionPoint> | undefined {
  return points.get(target)?.get(member);
}

export function propertyPoints(prototype: object): Map<string | symbol, InjectionPoint> | undefined {
  const members = points.get(prototype);
  if (!members) return undefined;
  const properties = new Map<string | symbol, InjectionPoint>();
  for (const [member, positions] of members) {
    const found = positions.get(PROPERTY);
    if (found && member !== undefined) properties.set(member, found);
  }
  return properties;
}

/** Marks a class that the container builds. */
export function Injectable(options: InjectableOptions = {}): (target: AbstractClass) => void {
  return setting(options);
}

/** Postpones a provider's `boot()` or start-up hooks until it is first resolved. */
export function Deferred(): (target: AbstractClass) => void {
  return setting({ deferred: true });
}

/** Names the tokens that a `ServiceProvider` binds, or further tokens that resolve to a plain class. */
export function Provides(...tokens: Token[]): (target: AbstractClass) => void {
  return setting({ provides: tokens });
}

/** Injects `token`, or the declared type when none is given. */
export function Inject(...token: [token?: TokenReference]): InjectionDecorator {
  return point(token.length === 0 ? {} : { token: { reference: token[0] as TokenReference } });
}

/** Injects a `Lazy<T>`: nothing is built until `await x.get()`. It also breaks a cycle. */
export function InjectLazy(token: TokenReference): InjectionDecorator {
  return point({ token: { reference: token }, lazy: true });
}

/** Injects `undefined` when no provider is visible. */
export function Optional(): InjectionDecorator {
  return point({ optional: true });
}
