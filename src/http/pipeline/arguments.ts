import { parameterPoints } from '../../core/injection/decorators.js';
import type { ModuleRef } from '../../core/injection/module-ref.js';
import { isErasedType, noMetadata, parameterTypes, readNeed } from '../../core/injection/needs.js';
import type { Handle } from '../../core/injection/provider.js';
import { lineage, type AbstractClass } from '../../core/injection/token.js';
import { andThen, isPromise, type MaybePromise } from '../../core/maybe-promise.js';
import { PosternError } from '../../core/postern-error.js';
import { ownAnnotations } from '../decorators/annotations.js';
import { enhancerHandle } from '../decorators/enhancers.js';
import {
  PARAMETER,
  type ArgumentReader,
  type Parameter,
  type ParameterSource,
  type Pipe,
  type PipeTransform,
} from '../decorators/parameters.js';
import type { RequestContext } from '../request-context.js';
import type { Route } from '../routing/route.js';

export function pipeHandles(pipes: readonly Pipe[], module: ModuleRef): Handle<PipeTransform>[] {
  return pipes.map((pipe) => enhancerHandle(pipe, 'transform', module));
}

function sourcesOf(type: AbstractClass, handlerName: string): Map<number, ParameterSource> {
  const own = ownAnnotations(type).filter(({ key, member }) => key === PARAMETER && member === handlerName);
  return new Map(
    own
      .map(({ value }) => value as { index: number; source: ParameterSource })
      .map(({ index, source }) => [index, source]),
  );
}

async function decoratedReader(
  route: Route,
  source: ParameterSource,
  parameter: Parameter,
  globalPipes: readonly Handle<PipeTransform>[],
): Promise<ArgumentReader> {
  const read = await source.prepare(route, parameter);
  if (!source.piped) return read;
  const { pipes, ...described } = source.piped;
  const metadata = { ...described, metatype: parameter.type };
  return [...globalPipes, ...pipeHandles([...route.pipes, ...pipes], route.module)].reduce<ArgumentReader>(
    (previous, pipe) => (context) =>
      andThen(previous(context), (value) =>
        andThen(pipe.get(), (instance) => instance.transform(value, metadata, context)),
      ),
    read,
  );
}

/** One reader for each parameter of the handler. A parameter that has no decorator is a service. */
export async function argumentReaders(
  route: Route,
  globalPipes: readonly Handle<PipeTransform>[],
): Promise<ArgumentReader[]> {
  const { handlerName, label } = route;
  const classes = lineage(route.controller);
  // An override without decorators takes the arguments of the method that it overrides.
  const owner =
    classes.findLast(
      (type) =>
        ownAnnotations(type).some(({ member }) => member === handlerName) &&
        parameterTypes(type.prototype as object, handlerName),
    ) ??
    classes.findLast((type) => ownAnnotations(type).some(({ member }) => member === handlerName)) ??
    route.controller;
  const prototype = owner.prototype as Record<string, ((...values: unknown[]) => unknown) | undefined>;
  const sources = sourcesOf(owner, handlerName);
  const points = parameterPoints(prototype, handlerName);
  const types = parameterTypes(prototype, handlerName);
  const required = prototype[handlerName]?.length ?? 0;
  const count = Math.max(
    types?.length ?? required,
    ...[...sources.keys(), ...(points?.keys() ?? [])].map((index) => index + 1),
  );

  const readers: ArgumentReader[] = [];
  for (let index = 0; index < count; index++) {
    const place = `${label} (argument ${index + 1})`;
    const source = sources.get(index);
    if (source) {
      if (source.needsType && !types) throw noMetadata(place);
      readers.push(await decoratedReader(route, source, { index, type: types?.[index], place }, globalPipes));
    } else if (points?.has(index) || !types || !isErasedType(types[index])) {
      const service = route.module.satisfy(readNeed(place, points?.get(index), types, index));
      readers.push(() => service.get());
    } else if (index >= required) {
      readers.push(() => undefined);
    } else {
      throw new PosternError(
        'E_UNKNOWN_DEPENDENCY_TYPE',
        `${place} has no decorator, and no class at run time. Add @Param(), @Query(), @Body() or @Inject(TOKEN). If it is a service, the likely cause is a circular file import or an \`import type\`.`,
      );
    }
  }
  return readers;
}

/** Reads the arguments in order, and stays synchronous for as long as the readers do. */
export function readArguments(
  readers: readonly ArgumentReader[],
  context: RequestContext,
  values: unknown[] = [],
): MaybePromise<unknown[]> {
  while (values.length < readers.length) {
    const value = readers[values.length]!(context);
    if (isPromise(value))
      return Promise.resolve(value).then((settled) => readArguments(readers, context, [...values, settled]));
    values.push(value);
  }
  return values;
}
