import type { AbstractClass } from '../core/injection/token.js';
import { currentKernel } from '../core/kernel.js';
import { Gate } from './gate.js';
import type { Abilities } from './user-gate.js';

/** A user that can be asked what it may do. */
export interface HasAbilities {
  /** Whether the ability, or every one of several, is allowed. Await it: a promise is always truthy. */
  can(abilities: Abilities, ...args: unknown[]): Promise<boolean>;
  cannot(abilities: Abilities, ...args: unknown[]): Promise<boolean>;
  canAny(abilities: Abilities, ...args: unknown[]): Promise<boolean>;
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- TypeScript takes nothing else for a mixin's constructor.
type Mixin = new (...args: any[]) => HasAbilities;

/**
 * Adds `can`, `cannot` and `canAny`. They ask the gate of the current request's application, else the only one running.
 *
 * @example class User extends WithAbilities(BaseEntity) {}
 */
export function WithAbilities(): new () => HasAbilities;
export function WithAbilities<Base extends AbstractClass>(base: Base): Base & Mixin;
export function WithAbilities(base: AbstractClass = class {}): AbstractClass<HasAbilities> {
  return class WithAbilities extends base {
    async can(abilities: Abilities, ...args: unknown[]): Promise<boolean> {
      return (await currentKernel().resolve(Gate)).forUser(this).allows(abilities, ...args);
    }

    async cannot(abilities: Abilities, ...args: unknown[]): Promise<boolean> {
      return !(await this.can(abilities, ...args));
    }

    async canAny(abilities: Abilities, ...args: unknown[]): Promise<boolean> {
      return (await currentKernel().resolve(Gate)).forUser(this).any(abilities, ...args);
    }
  };
}
