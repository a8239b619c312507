import { ContextKey } from '../../core/context/context.js';
import type { Class } from '../../core/injection/token.js';
import { andThen } from '../../core/maybe-promise.js';
import { PosternError } from '../../core/postern-error.js';
import { NotFoundException } from '../errors/http-exception.js';
import type { RequestContext } from '../request-context.js';
import type { Route } from '../routing/route.js';
import { RECORD_SOURCE, type RecordFinder, type RecordQuery } from './record-source.js';

export interface ModelOptions extends Omit<RecordQuery, 'parent'> {
  /** The route parameter. Default: `:post` or `:postId` for `Post`, or `:id` when it is the only one. */
  param?: string;
  /** The entity that the record must belong to, which is bound from the route too. */
  parent?: Class | { entity: Class; relation?: string; param?: string; key?: string };
}

/** One decorator's wish for a record. */
interface Wish {
  entity: Class;
  options: ModelOptions;
  place: string;
  remedy: string;
  parent?: Wish;
  param?: string;
}

const RECORDS = new ContextKey<Map<string, object>>('records');
const WISHES = Symbol('wishes');

/** The records that this request's route has bound so far, by route parameter. */
export function boundModels(context: RequestContext): ReadonlyMap<string, object> {
  return context.get(RECORDS) ?? context.set(RECORDS, new Map());
}

/** The entity that a route binds `param` to, once its decorators are done. */
export function boundEntity(route: Route, param: string): Class | undefined {
  return route.find<Wish[]>(WISHES)?.find((wish) => wish.param === param)?.entity;
}

/** The 404 for a missing record. One that is hidden from the user must get the very same. */
export function recordNotFound(entity: string): NotFoundException {
  return new NotFoundException(`${entity} not found.`, { about: { entity } });
}

function conventionalNames(entity: Class): string[] {
  const snake = entity.name.replace(/(?<=[a-z\d])(?=[A-Z])/g, '_').toLowerCase();
  const camel = entity.name.charAt(0).toLowerCase() + entity.name.slice(1);
  return [camel, `${camel}Id`, snake, `${snake}_id`];
}

function findParam(wish: Wish, all: readonly Wish[], { paramNames, path }: Route): string {
  const { entity, options, place, remedy } = wish;
  const siblings = all.filter((other) => other.entity === entity);
  const named = [...new Set(siblings.flatMap((other) => other.options.param ?? []))];
  const candidates = options.param
    ? [options.param]
    : [
        ...conventionalNames(entity),
        ...(named.length === 1 ? named : []),
        ...siblings.flatMap((other) => other.options.key ?? []),
        ...(paramNames.length === 1 ? ['id'] : []),
      ];
  const param = candidates.find((name) => paramNames.includes(name));
  if (param !== undefined) return param;
  const expected = options.param ? `:${options.param}` : `:${candidates[0]} or :${candidates[1]}`;
  throw new PosternError(
    'E_MODEL_PARAMETER',
    `${place} needs a ${entity.name}, but ${path} has no ${expected}.\n${remedy}`,
  );
}

function addLoader(route: Route, param: string, wishes: readonly Wish[]): void {
  const { entity, place } = wishes[0]!;
  const keys = new Set(wishes.flatMap(({ options }) => options.key ?? []));
  if (keys.size > 1 || wishes.some((wish) => wish.entity !== entity)) {
    throw new PosternError(
      'E_MODEL_PARAMETER',
      `${route.label} binds :${param} to different entities or keys. Make its decorators agree, or give each a \`param\`.`,
    );
  }
  const scoped = wishes.find((wish) => wish.parent);
  const parentOption = scoped?.options.parent;
  const query: RecordQuery = {
    key: [...keys][0],
    relations: [...new Set(wishes.flatMap(({ options }) => options.relations ?? []))],
    withDeleted: wishes.some(({ options }) => options.withDeleted),
    parent: typeof parentOption === 'function' ? { entity: parentOption } : parentOption,
  };
  const parentParam = scoped?.parent?.param;
  if (parentParam !== undefined && route.paramNames.indexOf(parentParam) >= route.paramNames.indexOf(param)) {
    throw new PosternError(
      'E_MODEL_PARAMETER',
      `${route.label} scopes :${param} to a parent that does not come before it in ${route.path}.`,
    );
  }
  if (!route.module.has(RECORD_SOURCE)) {
    throw new PosternError(
      'E_PROVIDER_NOT_FOUND',
      `${place} loads a ${entity.name}, but there is no database.\nImport DatabaseModule.forRoot() in your root module.`,
    );
  }
  const source = route.module.handle(RECORD_SOURCE, place);
  let find: RecordFinder | undefined;

  route.addStep('binding', (context) => {
    const records = boundModels(context) as Map<string, object>;
    const value = context.request.params[param];
    if (typeof value !== 'string') throw recordNotFound(entity.name);
    const parent = parentParam === undefined ? undefined : records.get(parentParam);
    const finder =
      find ?? andThen(source.get(), (built) => andThen(built.finder(entity, query), (made) => (find = made)));
    return andThen(
      andThen<RecordFinder, object | null>(finder, (ready) => ready(value, parent)),
      (record) => {
        if (!record) throw recordNotFound(entity.name);
        records.set(param, record);
      },
    );
  });
}

function wishFor(route: Route, entity: Class, options: ModelOptions, place: string, remedy: string): Wish {
  const wishes = route.shared(WISHES, () => {
    const all: Wish[] = [];
    route.afterDecorators(() => {
      for (const wish of all) wish.param = findParam(wish, all, route);
      for (const param of route.paramNames) {
        const sharing = all.filter((wish) => wish.param === param);
        if (sharing.length > 0) addLoader(route, param, sharing);
      }
    });
    return all;
  });
  const parent = typeof options.parent === 'function' ? { entity: options.parent, param: undefined } : options.parent;
  const wish = {
    entity,
    options,
    place,
    remedy,
    parent: parent && wishFor(route, parent.entity, { param: parent.param, key: parent.key }, place, remedy),
  };
  wishes.push(wish);
  return wish;
}

/**
 * Has the route load a record in its binding phase, and returns what reads it. Decorators that ask for the same
 * record share one query. Call it from the decorator itself, not from `afterDecorators`.
 */
export function bindModel(
  route: Route,
  entity: Class,
  options: ModelOptions,
  place: string,
  remedy = 'Add that parameter, or name another with { param }.',
): (context: RequestContext) => object {
  const wish = wishFor(route, entity, options, place, remedy);
  return (context) => {
    const record = boundModels(context).get(wish.param ?? '');
    if (record) return record;
    throw new PosternError('E_MODEL_PARAMETER', `${place} read its ${entity.name} before the route had loaded it.`);
  };
}
