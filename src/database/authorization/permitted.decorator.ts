import { accessOf } from '../../authorization/routes/route-access.js';
import type { Class } from '../../core/injection/token.js';
import { PosternError } from '../../core/postern-error.js';
import { parameterDecorator } from '../../http/decorators/parameters.js';
import { PermittedQueries, type PermittedOptions } from './permitted-queries.js';

/**
 * Injects a query builder that reaches only the records for which the user has the ability.
 *
 * @example index(@Permitted('view', Post) posts: SelectQueryBuilder<Post>)
 */
export function Permitted(ability: string, entity: Class, options?: PermittedOptions): ParameterDecorator {
  return parameterDecorator({
    prepare(route, { place }) {
      if (typeof ability !== 'string' || typeof entity !== 'function') {
        throw new PosternError(
          'E_INVALID_ABILITY',
          `@Permitted on ${place} takes an ability and an entity. If it has both, a circular file import left one undefined.`,
        );
      }
      route.facts.rules.push(`${ability} ${entity.name} (list)`);
      accessOf(route).lists.push({ ability, entity });
      const permitted = route.module.handle(PermittedQueries, place);
      return async () => (await permitted.get()).query(ability, entity, options);
    },
  });
}
