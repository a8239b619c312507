import type { Class } from '../core/injection/token.js';
import { Logger } from '../core/logging/logger.js';
import { didYouMean } from '../core/nearest-name.js';
import { PosternError } from '../core/postern-error.js';
import { bodyBytes } from '../http/body/body-reader.js';
import { parameterDecorator, type Parameter, type Pipe, type PipeTransform } from '../http/decorators/parameters.js';
import type { Route } from '../http/routing/route.js';
import { argumentReader } from './input-argument.js';
import { DefaultValuePipe, ParseArrayPipe, ParsePipe } from './pipes.js';
import { limitsOf, type Source } from './route-input.js';
import { propertiesOf, type InputFact } from './schema/describe.js';
import { hasRules } from './schema/plan.js';
import { ANY, invalidClass, isScalarType, shapeOfType, type Shape } from './schema/shape.js';

export interface InputDecorator {
  (...pipes: Pipe[]): ParameterDecorator;
  (name: string, ...pipes: Pipe[]): ParameterDecorator;
}

const STRING: Shape = { kind: 'string' };

/** Gives the result of an argument's own pipes its declared type. */
class DeclaredTypePipe extends ParsePipe<unknown> {
  constructor(readonly shape: Shape) {
    super({ optional: true });
  }
}

const toDeclaredType: PipeTransform = {
  transform(value, metadata) {
    const { metatype } = metadata;
    if (value === null || metatype === String || !isScalarType(metatype)) return value;
    return new DeclaredTypePipe(shapeOfType(metatype)).transform(value, metadata);
  },
};

/** The built-in pipes need no services, so one that is given as a class is built here. */
function instantiate(pipe: Pipe): Pipe {
  const builtIn = typeof pipe === 'function' && Object.getPrototypeOf(pipe) === ParsePipe;
  return builtIn ? new (pipe as Class<PipeTransform>)() : pipe;
}

/** The shape of what the request must hold. An argument's own pipes may turn that into its declared type. */
function declaredShape(source: Source, name: string | undefined, { type, place }: Parameter, piped: boolean): Shape {
  const shape = shapeOfType(type);
  if (piped) return shape.kind === 'string' || (shape.kind === 'class' && hasRules(shape.type)) ? shape : ANY;
  if (name === undefined && type === undefined)
    throw invalidClass(`${place} has no class at run time. The likely cause is a circular file import.`);
  if (shape.kind === 'array' && (source === 'body' || name === undefined)) {
    throw invalidClass(
      `${place} is an array, and the compiler keeps no type for its items. Add new ParseArrayPipe({ items: TheClass }) to its decorator.`,
    );
  }
  if (source !== 'query' || name === undefined) return shape;
  // `string | undefined` is erased too, and must not let an array or object through.
  return shape.kind === 'any' ? STRING : shape.kind === 'array' ? { kind: 'array', items: STRING } : shape;
}

function checkParamName(route: Route, name: string, place: string): void {
  if (route.paramNames.includes(name)) return;
  throw new PosternError(
    'E_UNKNOWN_ROUTE_PARAMETER',
    `${place} reads :${name}, which ${route.path} does not have.${didYouMean(name, route.paramNames)}`,
  );
}

/** `Partial<Post>` and an interface look like `any` at run time, which their author may not expect. */
async function warnUnchecked(route: Route, place: string): Promise<void> {
  (await route.module.make(Logger)).warn(
    `${place} is a @Body() whose type is no class, so it gets every property that a client sends. Use a class with rules, or give @Body() a pipe that checks it.`,
  );
}

function inputDecorator(source: Source): InputDecorator {
  return (first?: string | Pipe, ...rest: Pipe[]) => {
    const name = typeof first === 'string' ? first : undefined;
    const given = (typeof first === 'string' || !first ? rest : [first, ...rest]).map(instantiate);
    // The items of an array may have rules that need services, so that pipe is applied here, with the route's module.
    const list = given[0] instanceof ParseArrayPipe ? given[0] : undefined;
    const pipes = list ? given.slice(1) : given;
    const parser = given.find((pipe) => pipe instanceof ParsePipe);
    return parameterDecorator({
      needsType: !parser,
      piped: { type: source, data: name, pipes: pipes.length > 0 ? [...pipes, toDeclaredType] : [] },
      async prepare(route, parameter) {
        const { type, place } = parameter;
        if (source === 'param' && name !== undefined) checkParamName(route, name, place);
        const shape = list?.shape ?? declaredShape(source, name, parameter, pipes.length > 0);
        if (source === 'body' && name === undefined && shape.kind === 'any' && given.length === 0)
          await warnUnchecked(route, place);
        const required = list ? !list.optional : source === 'body' && shape.kind === 'class';
        const demanded = parser?.optional === false && !given.some((pipe) => pipe instanceof DefaultValuePipe);
        const shown = parser?.shape ?? (isScalarType(type) ? shapeOfType(type) : shape);
        const fact: InputFact = {
          source,
          name,
          type,
          shape: shown,
          required: required || demanded || source === 'param',
          properties: propertiesOf(shape),
        };
        route.facts.inputs.push(fact);
        return argumentReader(route, { source, name, shape, required, place, split: list?.split.bind(list) });
      },
    });
  };
}

/**
 * The body, or one property of it, validated against the parameter's declared type.
 *
 * @example store(@Body() input: StorePost)
 */
export const Body: InputDecorator = inputDecorator('body');

/** The query string, or one parameter of it, converted strictly to the declared type. */
export const Query: InputDecorator = inputDecorator('query');

/** The route's parameters, or one of them, converted strictly to the declared type. */
export const Param: InputDecorator = inputDecorator('param');

/** The bytes of the body as a `Buffer`, whatever its type. Meant for checking a webhook's signature. */
export function RawBody(): ParameterDecorator {
  return parameterDecorator({
    async prepare(route) {
      const limits = await limitsOf(route);
      return (context) => bodyBytes(context, limits);
    },
  });
}
