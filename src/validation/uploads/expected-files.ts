import { isIndex } from '../../http/body/form-tree.js';
import type { Route } from '../../http/routing/route.js';
import { classesOf, planOf, reachablePlans, type Slot } from '../schema/plan.js';
import type { Shape } from '../schema/shape.js';
import type { FileRules } from './file-rules.js';

export interface ExpectedFile {
  slot: Slot;
  rules: FileRules;
}

function find(shape: Shape, slot: Slot, keys: readonly string[]): ExpectedFile | undefined {
  const [key, ...rest] = keys;
  const indexed = key !== undefined && (key === '' || isIndex(key));
  if (shape.kind === 'array') return find(shape.items, slot, indexed ? rest : keys);
  if (shape.kind === 'file') return keys.length === (indexed ? 1 : 0) ? { slot, rules: shape.rules } : undefined;
  const fields = classesOf(shape).flatMap((type) => planOf(type).fields.filter((field) => field.key === key));
  return fields.map((field) => find(field.shape, field, rest)).find(Boolean);
}

/** The places in a route's body where a file belongs. A file sent to any other is never stored. */
export class ExpectedFiles {
  /** What the `maxCount` of its rules add up to, with one for each single file. */
  count = 0;
  readonly #roots: { shape: Shape; slot: Slot; named: boolean }[] = [];

  static of(route: Route): ExpectedFiles {
    return route.shared(ExpectedFiles, () => new ExpectedFiles());
  }

  add(shape: Shape, slot: Slot, named: boolean): void {
    this.#roots.push({ shape, slot, named });
    const fields = [...reachablePlans(shape, slot.key)].flatMap((plan) => plan.fields);
    for (const inner of [shape, ...fields.map((field) => field.shape)]) {
      const single = inner.kind === 'array' ? inner.items : inner;
      if (single.kind === 'file') this.count += single.rules.maxCount ?? 1;
    }
  }

  at(keys: readonly string[]): ExpectedFile | undefined {
    return this.#roots
      .filter(({ named, slot }) => !named || slot.key === keys[0])
      .map(({ named, shape, slot }) => find(shape, slot, named ? keys.slice(1) : keys))
      .find(Boolean);
  }
}
