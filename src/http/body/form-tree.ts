import { overLimit, type Limits, type RequestPart } from './limits.js';

const BRACKETED = /^[^[\]]+(?:\[[^[\]]*\])+$/;
const INDEX = /^(?:0|[1-9]\d{0,14})$/;

export function isIndex(key: string): boolean {
  return INDEX.test(key);
}

/** `items[0][qty]` gives `items`, `0` and `qty`. A name whose brackets do not pair up is one key. */
export function keysOf(name: string): string[] {
  if (!name.endsWith(']') || !BRACKETED.test(name)) return [name];
  return name.replaceAll(']', '').split('[');
}

class Branch {
  readonly members = new Map<string, unknown>();
  indexes = 0;
  next = 0;
}

/**
 * Nests the fields of a form or query string by their names. No value is ever lost or moved: a repeated name makes an
 * array, and indexes with gaps stay the keys of an object, so a large index allocates nothing.
 */
export class FormTree {
  readonly #root = new Branch();
  #count = 0;

  constructor(
    private readonly limits: Limits,
    private readonly part: RequestPart = 'body',
  ) {}

  add(name: string, value: unknown): void {
    if (++this.#count > this.limits.parameterCount) throw overLimit('parameterCount', this.limits, this.part);
    const keys = keysOf(name);
    if (keys.length > this.limits.depth) throw overLimit('depth', this.limits, this.part);
    if (keys.some((key, at) => key === '__proto__' || (key === 'prototype' && keys[at - 1] === 'constructor'))) return;

    const last = keys.pop()!;
    const branch = keys.reduce((parent, key) => this.#branch(parent, key), this.#root);
    if (branch.members.has(last)) this.#put(this.#branch(branch, last), '', value);
    else if (name !== '') this.#put(branch, last, value);
  }

  toObject(): Record<string, unknown> {
    return this.#object(this.#root);
  }

  #branch(parent: Branch, key: string): Branch {
    const existing = parent.members.get(key);
    if (existing instanceof Branch) return existing;
    const branch = new Branch();
    if (parent.members.has(key)) {
      this.#put(branch, '', existing);
      parent.members.set(key, branch);
    } else {
      this.#put(parent, key, branch);
    }
    return branch;
  }

  #put(branch: Branch, key: string, value: unknown): void {
    const place = key === '' ? String(branch.next) : key;
    if (key === '' || isIndex(key)) {
      if (++branch.indexes > this.limits.arrayLength) throw overLimit('arrayLength', this.limits, this.part);
      branch.next = Math.max(branch.next, Number(place) + 1);
    }
    branch.members.set(place, value);
  }

  #object({ members }: Branch): Record<string, unknown> {
    const object: Record<string, unknown> = {};
    for (const [key, member] of members) object[key] = member instanceof Branch ? this.#nested(member) : member;
    return object;
  }

  #nested(branch: Branch): unknown {
    const object = this.#object(branch);
    const isList = branch.indexes === branch.members.size && branch.next === branch.indexes;
    return isList ? Object.values(object) : object;
  }
}
