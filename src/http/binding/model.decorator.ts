import { isErasedType } from '../../core/injection/needs.js';
import type { Class } from '../../core/injection/token.js';
import { PosternError } from '../../core/postern-error.js';
import { parameterDecorator } from '../decorators/parameters.js';
import { bindModel, type ModelOptions } from './model-binding.js';

/**
 * The record that the route names, or a 404. The entity is the parameter's declared type.
 *
 * @example show(@Model({ key: 'slug', relations: ['author'] }) post: Post)
 */
export function Model(paramOrOptions: string | (ModelOptions & { entity?: Class }) = {}): ParameterDecorator {
  const options = typeof paramOrOptions === 'string' ? { param: paramOrOptions, entity: undefined } : paramOrOptions;
  return parameterDecorator({
    needsType: !options.entity,
    prepare(route, { type, place }) {
      const entity = options.entity ?? type;
      if (!isErasedType(entity)) return bindModel(route, entity as Class, options, place);
      throw new PosternError(
        'E_UNKNOWN_DEPENDENCY_TYPE',
        `${place} has @Model() but no entity class at run time. The likely cause is a circular file import or an \`import type\`. Import the class as a value, or pass { entity }.`,
      );
    },
  });
}
