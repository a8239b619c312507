interface Branch<T> {
  next?: Map<string, Branch<T>>;
  value?: T;
}

/** Patterns as a tree of their parts, so that a match costs the same however many there are. */
export class Wildcards<T> {
  readonly #root: Branch<T> = {};

  constructor(named: ReadonlyMap<string, T>) {
    for (const [name, value] of named) {
      if (!name.includes('*')) continue;
      let branch = this.#root;
      for (const part of name.split('.')) {
        const next = (branch.next ??= new Map<string, Branch<T>>());
        if (!next.has(part)) next.set(part, {});
        branch = next.get(part)!;
      }
      branch.value = value;
    }
  }

  static covers(pattern: string, name: string): boolean {
    return new Wildcards(new Map([[pattern, true]])).match(name) === true;
  }

  /** `*` stands for one part or, at the end of a pattern, for one or more. */
  match(name: string): T | undefined {
    return this.#root.next && follow(this.#root, name.split('.'), 0);
  }
}

function follow<T>(branch: Branch<T> | undefined, parts: readonly string[], at: number): T | undefined {
  const part = parts[at];
  if (!branch || part === undefined) return branch?.value;
  if (part === '') return undefined;
  const any = branch.next?.get('*');
  const literal = part === '*' ? undefined : branch.next?.get(part);
  return any?.value ?? follow(literal, parts, at + 1) ?? follow(any, parts, at + 1);
}
