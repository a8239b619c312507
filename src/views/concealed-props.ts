import type { Context } from '../core/context/context.js';
import { isPromise } from '../core/maybe-promise.js';
import { RequestContext } from '../http/request-context.js';
import { Payload, Presentable } from '../http/responses/reply.js';
import type { Serializer } from '../http/responses/serializer.js';
import { ViewElement } from './element.js';

interface Visit {
  readonly parents: Set<object>;
  hidden: readonly string[];
  /** What a promise or a resource stands for. */
  replacement?: { value: unknown };
}

function isData(value: unknown): value is object {
  if (typeof value !== 'object' || value === null || value instanceof Date || ArrayBuffer.isView(value)) return false;
  return !(value instanceof ViewElement || '$$typeof' in value || '__v_isVNode' in value);
}

function childrenOf(value: object, hidden: readonly string[]): unknown[] {
  if (value instanceof Map) return [...value.keys(), ...value.values()];
  if (value instanceof Set) return [...value];
  const shown = Object.keys(value).filter((name) => !hidden.includes(name));
  return shown.map((name) => Object.getOwnPropertyDescriptor(value, name)?.value as unknown);
}

/**
 * Takes hidden and unreadable properties out of props. Unlike a JSON response, props keep their classes, methods
 * and cycles, so only what leads to a concealed property is copied.
 */
export class ConcealedProps {
  readonly #visits = new Map<object, Visit>();
  readonly #changed = new Set<object>();
  readonly #copies = new Map<object, object>();
  readonly #originals = new Map<unknown, object>();

  constructor(
    private readonly serializer: Serializer,
    private readonly context: Context,
  ) {}

  async conceal<T extends object>(props: T): Promise<T> {
    this.#visits.set(props, { parents: new Set(), hidden: [] });
    // Iterating a Map or a Set also reaches what is added to it on the way.
    for (const [value, visit] of this.#visits) {
      for (const child of (await this.#inspect(value, visit)).filter(isData)) {
        if (!this.#visits.has(child)) this.#visits.set(child, { parents: new Set(), hidden: [] });
        this.#visits.get(child)!.parents.add(value);
      }
      if (visit.replacement || visit.hidden.length > 0) this.#changed.add(value);
    }
    for (const value of this.#changed) for (const parent of this.#visits.get(value)!.parents) this.#changed.add(parent);
    return this.#shown(props) as T;
  }

  /** The whole record of which `value` is the concealed copy, else `value`. */
  original(value: unknown): unknown {
    return this.#originals.get(value) ?? value;
  }

  async #inspect(value: object, visit: Visit): Promise<unknown[]> {
    const { context } = this;
    if (isPromise(value)) visit.replacement = { value: await value };
    else if (value instanceof Presentable && context instanceof RequestContext) {
      const presented: unknown = await value.present(context);
      visit.replacement = { value: presented instanceof Payload && !presented.meta ? presented.data : presented };
    } else visit.hidden = await this.serializer.concealed(value, context);
    return visit.replacement ? [visit.replacement.value] : childrenOf(value, visit.hidden);
  }

  #shown(value: unknown): unknown {
    if (!isData(value) || !this.#changed.has(value)) return value;
    const { replacement, hidden } = this.#visits.get(value)!;
    if (replacement) return this.#shown(replacement.value);
    return this.#copies.get(value) ?? this.#copy(value, hidden);
  }

  #copy(value: object, hidden: readonly string[]): object {
    const remember = <T extends object>(copy: T): T => {
      this.#copies.set(value, copy);
      this.#originals.set(copy, value);
      return copy;
    };
    if (value instanceof Map) {
      const map = remember(new Map());
      for (const [key, item] of value) map.set(this.#shown(key), this.#shown(item));
      return map;
    }
    if (value instanceof Set) {
      const set = remember(new Set());
      for (const item of value) set.add(this.#shown(item));
      return set;
    }
    const copy = remember(Array.isArray(value) ? [] : (Object.create(Object.getPrototypeOf(value)) as object));
    for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(value))) {
      if (hidden.includes(name)) continue;
      if ('value' in descriptor) descriptor.value = this.#shown(descriptor.value);
      Object.defineProperty(copy, name, descriptor);
    }
    // A concealed name may be a getter of the class.
    for (const name of hidden) if (name in copy) Object.defineProperty(copy, name, { value: undefined });
    return copy;
  }
}
