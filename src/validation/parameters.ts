import type { Class } from '../core/injection/token.js';
import { parameterDecorator, type Pipe } from '../http/decorators/parameters.js';
import { ValidationException } from './validation-exception.js';

function input(source: 'body' | 'query' | 'param') {
  return (first?: string | Pipe, ...rest: Pipe[]): ParameterDecorator => {
    const name = typeof first === 'string' ? first : undefined;
    const pipes = typeof first === 'string' || !first ? rest : [first, ...rest];
    return parameterDecorator({
      needsType: true,
      piped: { type: source, data: name, pipes },
      prepare(route, { type }) {
        route.facts.inputs.push({ source, name, type });
        return async ({ request }) => {
          const all = (request[source === 'param' ? 'params' : source] ?? {}) as Record<string, unknown>;
          const value = name === undefined ? all : all[name];
          if (type === Number && value !== undefined) return Number(value);
          if ([Object, String, Number, Boolean, Array, undefined].includes(type as undefined)) return value;
          const { plainToInstance } = await import('class-transformer');
          const { validate } = await import('class-validator');
          const instance = plainToInstance(type as Class, value ?? {});
          const errors = await validate(instance, { whitelist: true });
          if (errors.length === 0) return instance;
          throw new ValidationException(
            Object.fromEntries(errors.map((error) => [error.property, Object.values(error.constraints ?? {})])),
          );
        };
      },
    });
  };
}

export const Body = input('body');
export const Query = input('query');
export const Param = input('param');
