import type { Class } from '../core/injection/token.js';
import type { FormRequest } from './form-request.js';
import { declaredRules, mappings, type Mapping } from './schema/declared-rules.js';

/** The fields `F` of `T`, with its hooks if it is a `FormRequest`. */
type Mapped<T, F> = 'authorize' extends keyof T
  ? T extends FormRequest<infer U>
    ? Omit<F, keyof FormRequest> & FormRequest<U>
    : F
  : F;

function derive<T>(base: Class, name: string, mapping: Mapping): new (...args: never[]) => T {
  const cleared = [...declaredRules(base).keys()].filter((property) => mapping.optional || !mapping.keeps(property));
  // A subclass, so that hooks, injection and class-transformer's decorators carry over.
  class Derived extends base {
    constructor(...args: never[]) {
      super(...args);
      for (const property of cleared) Reflect.deleteProperty(this, property);
    }
  }
  mappings.set(Derived, mapping);
  return Object.defineProperty(Derived, 'name', { value: `${name}${base.name}` }) as Class<T>;
}

/** `base` with every field optional, for PATCH. Defaults do not apply, and null is still refused. */
export function PartialType<T extends object>(base: Class<T>): Class<Mapped<T, Partial<T>>> {
  return derive(base, 'Partial', { keeps: () => true, optional: true });
}

/** `base` with only these fields. */
export function PickType<T extends object, K extends keyof T>(
  base: Class<T>,
  keys: readonly K[],
): Class<Mapped<T, Pick<T, K>>> {
  return derive(base, 'Pick', { keeps: (property) => keys.includes(property as K) });
}

/** `base` without these fields. */
export function OmitType<T extends object, K extends keyof T>(
  base: Class<T>,
  keys: readonly K[],
): Class<Mapped<T, Omit<T, K>>> {
  return derive(base, 'Omit', { keeps: (property) => !keys.includes(property as K) });
}
