import type { ModuleRef } from '../../core/injection/module-ref.js';
import { classNeeds } from '../../core/injection/needs.js';
import type { Class } from '../../core/injection/token.js';
import type { FormRequest } from '../form-request.js';
import { planOf } from '../schema/plan.js';
import { invalidClass } from '../schema/shape.js';

const HOOKS = ['authorize', 'prepare', 'after'];

/** Checks the class's dependencies now, and returns what builds an instance with them. */
export function formRequestFactory(type: Class, module: ModuleRef): () => Promise<FormRequest> {
  const needs = classNeeds(type);
  const handles = needs.map((need) => module.satisfy(need));
  const fields = new Set<unknown>(planOf(type).fields.map(({ property }) => property));
  const clash = (member: unknown): Error =>
    invalidClass(
      `${type.name}.${String(member)} has rules but is also a hook or a service. Rename it, and keep its name in the input with @Expose({ name }).`,
    );
  const taken = [...HOOKS, ...needs.map(({ property }) => property)].find((member) => fields.has(member));
  if (taken) throw clash(taken);

  return async () => {
    const services = await Promise.all(handles.map((handle) => handle.get()));
    const given = services.filter((_, index) => needs[index]!.property === undefined);
    const instance = new type(...(given as never[])) as Record<string | symbol, unknown>;
    needs.forEach(({ property }, index) => property !== undefined && (instance[property] = services[index]));
    for (const [member, value] of Object.entries(instance)) {
      // Hidden, so that spreading, saving or returning the request carries its fields and nothing else.
      if (!fields.has(member) && value !== undefined) Object.defineProperty(instance, member, { enumerable: false });
      else if (typeof value === 'object' && value !== null && given.includes(value)) throw clash(member);
    }
    return instance as object as FormRequest;
  };
}
