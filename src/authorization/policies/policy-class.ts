import type { Handle } from '../../core/injection/provider.js';
import { lineage, type AbstractClass } from '../../core/injection/token.js';
import { isPromise, type MaybePromise } from '../../core/maybe-promise.js';
import { allowsGuests } from './policy.decorator.js';

/** A hook, a defined ability or a policy's method. */
export interface Callback {
  /** For explanations and errors. */
  readonly name: string;
  readonly guests: boolean;
  /** How many parameters it declares, the user included. */
  readonly arity: number;
  call(user: object | null, args: readonly unknown[]): unknown;
}

const NOT_ABILITIES = new Set([
  ...Object.getOwnPropertyNames(Object.prototype),
  'before',
  'readableFields',
  'writableFields',
  'onModuleInit',
  'onApplicationBootstrap',
  'beforeApplicationShutdown',
  'onModuleDestroy',
  'onApplicationShutdown',
]);

/** `force-delete` means `forceDelete`. */
export function methodName(ability: string): string {
  return ability.includes('-') ? ability.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase()) : ability;
}

/** Whether the ability is about an entity as a whole, and so needs no record. */
export function isAboutClass(ability: string): boolean {
  return ['create', 'viewAny'].includes(methodName(ability));
}

type Methods = Record<string, (...args: unknown[]) => unknown>;

/** Nearly every check has one argument, and spreading it would cost as much as the rest of the call. */
function invoke(policy: object, name: string, user: object | null, args: readonly unknown[]): unknown {
  const methods = policy as Methods;
  return args.length === 1 ? methods[name]!(user, args[0]) : methods[name]!(user, ...args);
}

/** A class's methods, read without building it. */
export class PolicyClass {
  readonly methods = new Map<string, Callback>();
  readonly abilities = new Map<string, Callback>();
  readonly before: Callback | undefined;

  constructor(
    readonly type: AbstractClass,
    private readonly handle: Handle<object>,
  ) {
    for (const ancestor of lineage(type)) {
      const prototype = ancestor.prototype as object;
      for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
        if (typeof value !== 'function') continue;
        const callback: Callback = {
          name: `${type.name}.${name}`,
          guests: allowsGuests(prototype, name),
          arity: (value as () => unknown).length,
          call(user, args) {
            const policy = handle.get();
            return isPromise(policy)
              ? policy.then((built) => invoke(built, name, user, args))
              : invoke(policy, name, user, args);
          },
        };
        this.methods.set(name, callback);
        if (!NOT_ABILITIES.has(name)) this.abilities.set(name, callback);
      }
    }
    this.before = this.methods.get('before');
  }

  ability(name: string): Callback | undefined {
    return this.abilities.get(name) ?? this.abilities.get(methodName(name));
  }

  instance(): MaybePromise<object> {
    return this.handle.get();
  }
}
