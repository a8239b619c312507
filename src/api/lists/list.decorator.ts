import type { ObjectLiteral } from 'typeorm';
import { parameterDecorator } from '../../http/decorators/parameters.js';
import type { Route } from '../../http/routing/route.js';
import type { InputFact } from '../../validation/schema/describe.js';
import { invalidList, ListDefinition } from './list-definition.js';
import { ListQuery, type ListRoute } from './list-query.js';

const LIST = Symbol('list');

export function listOf(route: Route): ListDefinition<ObjectLiteral> | undefined {
  return route.find<ListRoute>(LIST)?.list;
}

/**
 * Injects the request's filters, order and page. Any other query parameter that the route does not read is a 422.
 *
 * @example index(@List(PostList) list: ListQuery<Post>, @Permitted('view', Post) posts: SelectQueryBuilder<Post>)
 */
export function List<T extends ObjectLiteral>(list: ListDefinition<T>): ParameterDecorator {
  return parameterDecorator({
    prepare(route, { place }) {
      if (!(list instanceof ListDefinition) || listOf(route))
        throw invalidList({ name: place }, 'must be what defineList() gives, and the only one of its route.');
      const shared = route.shared<ListRoute>(LIST, () => ({ list, others: new Set() }));
      const { inputs } = route.facts;
      for (const name of list.parameters) inputs.push({ source: 'query', name, type: String });
      route.afterDecorators(() => {
        for (const { source, name, properties } of inputs as InputFact[]) {
          if (source === 'query') for (const key of name ? [name] : (properties?.keys() ?? [])) shared.others.add(key);
        }
        for (const name of list.parameters) shared.others.delete(name);
      });
      return (context) => new ListQuery(shared, context);
    },
  });
}
