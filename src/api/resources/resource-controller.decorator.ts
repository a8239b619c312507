import type { Class } from '../../core/injection/token.js';
import { bindModel } from '../../http/binding/model-binding.js';
import { createRouteDecorator } from '../../http/decorators/annotations.js';
import { Controller, Delete, Get, Patch, Post, Put, type ControllerOptions } from '../../http/decorators/controller.js';
import { HttpCode } from '../../http/decorators/response.js';
import { invalidResource, type Resource } from './resource.js';
import { Returns } from './returns.decorator.js';

export interface ResourceControllerOptions extends Omit<ControllerOptions, 'path'> {
  /** Shapes the results of index, store, show and update. */
  resource?: Resource<object>;
  /** Puts show, update and destroy at `/comments/:comment`, without the parents. */
  shallow?: boolean;
  /** The parameter of a segment, where it is not the plain singular: `{ people: 'person' }`. */
  params?: Readonly<Record<string, string>>;
  /** The entity of each segment. A record that does not belong to the one before it is then a 404. */
  entities?: readonly Class[];
}

const ACTIONS = [
  { action: 'index', verbs: [Get], member: false },
  { action: 'store', verbs: [Post], member: false },
  { action: 'show', verbs: [Get], member: true },
  { action: 'update', verbs: [Put, Patch], member: true },
  { action: 'destroy', verbs: [Delete], member: true },
];

function parameterOf(segment: string): string {
  const word = segment.slice(segment.lastIndexOf('/') + 1);
  const singular = word.replace(/ies$/, 'y').replace(/(?<=ss|x|ch|sh)es$|(?<!s)s$/, '');
  return singular.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
}

function scopeToParents(entities: readonly Class[], params: readonly string[]): MethodDecorator {
  return createRouteDecorator((route) =>
    entities.forEach((entity, index) => {
      const [param, outer] = [params[index]!, params[index - 1]];
      if (!route.paramNames.includes(param)) return;
      const nested = outer !== undefined && route.paramNames.includes(outer);
      const parent = nested ? { entity: entities[index - 1]!, param: outer } : undefined;
      bindModel(route, entity, { param, parent }, route.label);
    }),
  );
}

/**
 * A controller whose index, store, show, update and destroy get the standard routes, named `posts.index` and so on.
 * Dots nest: `posts.comments` is at `/posts/:post/comments`.
 */
export function ResourceController(name: string, options: ResourceControllerOptions = {}): ClassDecorator {
  const { resource, shallow = false, params: named = {}, entities, ...controller } = options;
  const segments = name.split('.');
  const params = segments.map((segment) => (Object.hasOwn(named, segment) ? named[segment]! : parameterOf(segment)));
  const members = segments.map((segment, index) => `${segment}/:${params[index]}`);
  const collection = [...members.slice(0, -1), segments.at(-1)].join('/');
  const paths = shallow ? [collection, members.at(-1)!] : ['', `:${params.at(-1)}`];

  return (target) => {
    const prototype = target.prototype as Record<string, unknown>;
    const present = ACTIONS.filter(({ action }) => typeof prototype[action] === 'function');
    if (present.length === 0)
      throw invalidResource(
        `${target.name} has none of index, store, show, update and destroy. Add one, or use @Controller().`,
      );
    if (entities && (entities.length !== segments.length || entities.some((entity) => !entity)))
      throw invalidResource(`${target.name} needs one entity class for each segment of '${name}'.`);

    Controller({ ...controller, path: shallow ? '' : collection })(target);
    for (const { action, verbs, member } of present) {
      const routeName = `${(shallow && member ? segments.at(-1)! : name).replaceAll('/', '.')}.${action}`;
      // Applied last, these stand above the method's own decorators, which can therefore override them.
      const decorators = verbs.map((verb) => verb(paths[Number(member)], { name: routeName }));
      if (action === 'destroy') decorators.push(HttpCode(204));
      else if (resource) decorators.push(Returns(action === 'index' ? [resource] : resource));
      if (entities) decorators.push(scopeToParents(entities, params));
      for (const decorate of decorators) decorate(prototype, action, {});
    }
  };
}
