import type { Context } from '../../core/context/context.js';
import { Injectable } from '../../core/injection/decorators.js';
import type { Class } from '../../core/injection/token.js';
import { andThen, isPromise, type MaybePromise } from '../../core/maybe-promise.js';
import { PosternError } from '../../core/postern-error.js';
import { Payload, Presentable } from './reply.js';
import type { RequestContext } from '../request-context.js';

/** Names the properties of one record that must not leave the server. */
export type Concealer = (record: object, context: Context) => MaybePromise<readonly string[] | undefined>;

/** Asked once for each class; most have nothing to conceal. */
export type ConcealRule = (type: Class) => Concealer | undefined;

const MAX_DEPTH = 200;

interface Walk {
  readonly context: Context;
  /** Stops the branches that were waiting for a concealer when another met a circle. */
  circular: boolean;
}

/** The records around a value, the nearest first. Branches that wait advance side by side, so depth alone ends a circle too late. */
interface Trail {
  readonly record: object;
  readonly outer: Trail | undefined;
}

function isOn(trail: Trail | undefined, record: object): boolean {
  return trail !== undefined && (trail.record === record || isOn(trail.outer, record));
}

/** Takes hidden and unreadable properties out of a value, at any depth. It copies what it changes. */
@Injectable({ providedIn: 'root' })
export class Serializer {
  readonly #rules: ConcealRule[] = [];
  #concealers = new WeakMap<object, Concealer[]>();

  addRule(rule: ConcealRule): void {
    this.#rules.push(rule);
    this.refresh();
  }

  /** Asks the rules again, after their answers have changed. */
  refresh(): void {
    this.#concealers = new WeakMap();
  }

  serialize(value: unknown, context: Context): MaybePromise<unknown> {
    return this.#walk(value, { context, circular: false }, 0, undefined);
  }

  /** The properties of `record` that this context's user may not see. */
  concealed(record: object, context: Context): MaybePromise<readonly string[]> {
    let all: MaybePromise<readonly string[]> = [];
    for (const concealer of this.#concealersOf(record)) {
      all = andThen(all, (names: readonly string[]) =>
        andThen(concealer(record, context), (more) => (more ? [...names, ...more] : names)),
      );
    }
    return all;
  }

  #concealersOf(record: object): Concealer[] {
    const prototype = Object.getPrototypeOf(record) as { constructor: Class } | null;
    if (!prototype) return [];
    let concealers = this.#concealers.get(prototype);
    if (!concealers) {
      concealers = this.#rules.flatMap((rule) => rule(prototype.constructor) ?? []);
      this.#concealers.set(prototype, concealers);
    }
    return concealers;
  }

  #walk(value: unknown, walk: Walk, depth: number, trail: Trail | undefined): MaybePromise<unknown> {
    // JSON has no big integers, and a string loses no digit.
    if (typeof value === 'bigint') return value.toString();
    if (typeof value !== 'object' || value === null || value instanceof Date) return value;
    if ((walk.circular ||= depth > MAX_DEPTH || isOn(trail, value))) {
      throw new PosternError(
        'E_CIRCULAR_RESPONSE',
        `The response is circular or over ${MAX_DEPTH} levels deep. Leave out the back reference.`,
      );
    }
    const again = (next: unknown): MaybePromise<unknown> => this.#walk(next, walk, depth + 1, trail);
    if (Array.isArray(value)) return this.#children(value, walk, depth, trail);
    if (isPromise(value)) return Promise.resolve(value).then(again);
    if (value instanceof Presentable) return again(value.present(walk.context as RequestContext));
    if (value instanceof Payload) return again(value.data);
    if (ArrayBuffer.isView(value)) return value;

    const { toJSON } = value as { toJSON?: unknown };
    if (typeof toJSON !== 'function' && this.#concealersOf(value).length === 0)
      return this.#children(value, walk, depth, trail);
    return andThen(this.concealed(value, walk.context), (names) => {
      const shown: unknown = typeof toJSON === 'function' ? toJSON.call(value) : value;
      if (typeof shown !== 'object' || shown === null || Array.isArray(shown)) return again(shown);
      const copy: Record<string, unknown> = {};
      for (const key of Object.keys(shown)) {
        if (key !== 'toJSON' && key !== '__proto__' && !names.includes(key))
          copy[key] = (shown as Record<string, unknown>)[key];
      }
      return this.#children(copy, walk, depth, { record: value, outer: trail });
    });
  }

  #children(parent: object, walk: Walk, depth: number, trail: Trail | undefined): MaybePromise<unknown> {
    const source = parent as Record<string | number, unknown>;
    let copy: typeof source | undefined;
    let pending: Promise<unknown>[] | undefined;
    for (const key of Array.isArray(parent) ? parent.keys() : Object.keys(parent)) {
      const child = source[key];
      if (typeof child !== 'object' && typeof child !== 'bigint') continue;
      const result = this.#walk(child, walk, depth + 1, trail);
      if (result === child) continue;
      const target = (copy ??= (Array.isArray(parent) ? [...(parent as unknown[])] : { ...parent }) as typeof source);
      if (!isPromise(result)) target[key] = result;
      else {
        const filled = Promise.resolve(result).then((settled) => (target[key] = settled));
        // A later sibling may throw before Promise.all takes this over.
        filled.catch(() => {});
        (pending ??= []).push(filled);
      }
    }
    return pending ? Promise.all(pending).then(() => copy) : (copy ?? parent);
  }
}
