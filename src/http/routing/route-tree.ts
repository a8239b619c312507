import { pathToRegexp, TokenData } from 'path-to-regexp';
import { PosternError } from '../../core/postern-error.js';
import type { Chain } from '../pipeline/chain.js';
import { pathVariants, type Segment } from './path.js';
import type { Route } from './route.js';

export interface CompiledRoute {
  readonly route: Route;
  readonly run: Chain;
}

/** A route at one place in the tree, with the names of the values captured on the way there. */
export interface Leaf extends CompiledRoute {
  readonly keys: readonly { name: string; wildcard: boolean }[];
}

interface Branch {
  readonly texts: Map<string, Branch>;
  /** Segments that mix text and parameters (`:name.:ext`), by their shape. */
  mixed?: Map<string, { pattern: RegExp; branch: Branch }>;
  parameter?: Branch;
  /** The rest of the path from a wildcard on, by its shape. */
  tails?: Map<string, { pattern: RegExp; branch: Branch }>;
  readonly leaves: Leaf[];
}

/** Sees the routes at one matching place, and ends the search by returning a result. */
type Visitor<T> = (leaves: readonly Leaf[], values: readonly string[]) => T | undefined;

const branch = (): Branch => ({ texts: new Map(), leaves: [] });

function patternBranch(patterns: NonNullable<Branch['mixed']>, tokens: Segment): Branch {
  const shape = tokens.map((token) => (token.type === 'text' ? token.value : `<${token.type}>`)).join('');
  if (!patterns.has(shape)) {
    patterns.set(shape, {
      pattern: pathToRegexp(new TokenData(tokens), { sensitive: true, trailing: false }).regexp,
      branch: branch(),
    });
  }
  return patterns.get(shape)!.branch;
}

function search<T>(
  at: Branch,
  segments: readonly string[],
  index: number,
  values: readonly string[],
  visit: Visitor<T>,
): T | undefined {
  const segment = segments[index];
  if (segment === undefined) return at.leaves.length > 0 ? visit(at.leaves, values) : undefined;

  const text = at.texts.get(segment);
  let found = text && search(text, segments, index + 1, values, visit);
  if (found === undefined && at.mixed) found = searchPatterns(at.mixed, segment, segments, index + 1, values, visit);
  if (found === undefined && at.parameter && segment !== '')
    found = search(at.parameter, segments, index + 1, [...values, segment], visit);
  if (found === undefined && at.tails) {
    found = searchPatterns(at.tails, segments.slice(index).join('/'), segments, segments.length, values, visit);
  }
  return found;
}

function searchPatterns<T>(
  patterns: NonNullable<Branch['mixed']>,
  text: string,
  segments: readonly string[],
  next: number,
  values: readonly string[],
  visit: Visitor<T>,
): T | undefined {
  for (const { pattern, branch: child } of patterns.values()) {
    const match = pattern.exec(text);
    const found = match ? search(child, segments, next, [...values, ...match.slice(1)], visit) : undefined;
    if (found !== undefined) return found;
  }
  return undefined;
}

/** Finds routes by path in time that does not grow with their number. Text wins over a parameter, and that over a wildcard. */
export class RouteTree {
  readonly #root = branch();

  add({ route, run }: CompiledRoute): void {
    for (const segments of pathVariants(route.path, route.label)) {
      const { leaves } = this.#branchFor(segments);
      const constraint = route.declaration.constraint?.key;
      const rival = leaves.find(
        (leaf) => leaf.route.method === route.method && leaf.route.declaration.constraint?.key === constraint,
      )?.route;
      if (rival === route) continue;
      if (rival) {
        throw new PosternError(
          'E_DUPLICATE_ROUTE',
          `${route.method} ${route.path} (${route.label}) matches the same requests as ${rival.method} ${rival.path} (${rival.label}).\nChange the path or method of one, or remove it.`,
        );
      }
      const keys = segments
        .flat()
        .flatMap((token) => (token.type === 'text' ? [] : { name: token.name, wildcard: token.type === 'wildcard' }));
      if (constraint === undefined) leaves.push({ route, run, keys });
      else leaves.unshift({ route, run, keys });
    }
  }

  /**
   * Visits each place that matches `path`, the best first. Text is compared undecoded, as Express does, so that
   * `/%61dmin` cannot reach `/admin` behind the back of middleware mounted on that path.
   */
  search<T>(path: string, visit: Visitor<T>): T | undefined {
    const segments = path.split('/');
    if (segments[0] !== '') return undefined;
    if (segments.at(-1) === '') segments.pop();
    return search(this.#root, segments, 1, [], visit);
  }

  #branchFor(segments: Segment[]): Branch {
    let at = this.#root;
    for (const [index, segment] of segments.entries()) {
      if (segment.some((token) => token.type === 'wildcard')) {
        const tail = segments
          .slice(index)
          .flatMap((part, offset): Segment => (offset ? [{ type: 'text', value: '/' }, ...part] : part));
        return patternBranch((at.tails ??= new Map()), tail);
      }
      if (segment.every((token) => token.type === 'text')) {
        const text = segment.map((token) => token.value).join('');
        if (!at.texts.has(text)) at.texts.set(text, branch());
        at = at.texts.get(text)!;
      } else {
        at = segment.length === 1 ? (at.parameter ??= branch()) : patternBranch((at.mixed ??= new Map()), segment);
      }
    }
    return at;
  }
}
