import type { Class } from '../../core/injection/token.js';
import { PosternError } from '../../core/postern-error.js';
import { bindModel, boundEntity, type ModelOptions } from '../../http/binding/model-binding.js';
import { createRouteDecorator, type RouteDecorator } from '../../http/decorators/annotations.js';
import type { Route } from '../../http/routing/route.js';
import { Gate } from '../gate.js';
import { isAboutClass, methodName } from '../policies/policy-class.js';
import { classOf } from '../policies/policy-registry.js';
import { abilityList } from '../user-gate.js';
import type { Question } from './access-rule.js';
import { addAccessRule } from './route-access.js';
import { isClass, isFinder, subjectReader, type Subject } from './subject.js';

export interface CanOptions extends ModelOptions {
  /** Whether the ability is about one record. Default: every ability but `create` and `viewAny`. */
  record?: boolean;
  /** Further arguments for the policy method. An entity among them is loaded from the route. */
  with?: readonly Subject[];
  /** Whether the body is held to the policy's `writableFields`. Default: unless the ability views or deletes. */
  fields?: boolean;
}

export interface ResourceOptions extends CanOptions {
  /** Handlers and their abilities, over the standard ones. `false` leaves a handler out. */
  abilities?: Readonly<Record<string, string | false>>;
}

type Arguments = [subject?: Subject, options?: CanOptions];

const RESOURCE_ABILITIES = new Map([
  ['index', 'viewAny'],
  ['show', 'view'],
  ['create', 'create'],
  ['store', 'create'],
  ['edit', 'update'],
  ['update', 'update'],
  ['destroy', 'delete'],
]);

const WRITE_NOTHING = ['view', 'viewAny', 'delete', 'forceDelete'];

const REMEDY =
  'Add that parameter, name another with { param }, or say { record: false } if the ability needs no record.';

function question(route: Route, ability: string, given: Arguments): Question {
  const [subject, options = {}] = given;
  const { record = !isAboutClass(ability), with: context = [], fields, ...model } = options;
  const place = `@Can('${ability}') on ${route.label}`;
  if ((given.length > 0 && subject == null) || context.some((one) => one == null)) {
    throw new PosternError(
      'E_INVALID_ABILITY',
      `The subject of ${place} is undefined. A circular file import is the likely cause.`,
    );
  }
  const loads = isClass(subject) && record;
  const first = loads ? bindModel(route, subject, model, place, REMEDY) : subjectReader(subject);
  const rest = context.map((one) => (isClass(one) ? bindModel(route, one, {}, place) : subjectReader(one)));
  const reads = WRITE_NOTHING.includes(methodName(ability)) || route.method === 'GET';
  const readers = subject === undefined ? rest : [first, ...rest];
  const asked = { ability, subject, readers, aboutRecord: loads, writes: subject !== undefined && (fields ?? !reads) };
  if (typeof subject !== 'string') return asked;
  // The first finisher to run may come before the one that finds each record's parameter.
  route.afterDecorators(() =>
    route.afterDecorators(() => {
      const entity = boundEntity(route, subject);
      if (entity) Object.assign(asked, { subject: entity, aboutRecord: true });
    }),
  );
  return asked;
}

function addRule(route: Route, questions: readonly Question[]): void {
  const { subject } = questions[0]!;
  const name = typeof subject === 'string' ? subject : isFinder(subject) ? undefined : classOf(subject)?.name;
  route.facts.rules.push([questions.map(({ ability }) => ability).join(' or '), name ?? []].flat().join(' '));
  addAccessRule(route, questions);
}

/** A policy's method of the handler's own name comes before the standard meaning of that name. */
async function addHandlerRule(route: Route, entity: Class, options: CanOptions | undefined): Promise<void> {
  const { handlerName } = route;
  const asked = question(route, RESOURCE_ABILITIES.get(handlerName) ?? handlerName, [entity, options]);
  const { rules } = await route.module.make(Gate);
  if (rules.policies.find(entity)?.ability(handlerName)) asked.ability = handlerName;
  addRule(route, [asked]);
}

/**
 * Lets a request in only if the gate allows the ability. Given only an entity, the ability is the handler's name.
 *
 * @example @Can('update', Post)
 */
export function Can(entity: Class, options?: CanOptions): RouteDecorator;
export function Can(ability: string, subject?: Subject, options?: CanOptions): RouteDecorator;
export function Can(first: string | Class, ...given: Arguments): RouteDecorator {
  if (!isClass(first)) return CanAll(abilityList(first), ...given);
  return createRouteDecorator((route) => addHandlerRule(route, first, given[0] as CanOptions | undefined));
}

/** Lets a request in if one of the abilities is allowed. */
export function CanAny(abilities: readonly string[], ...given: Arguments): RouteDecorator {
  const list = abilityList(abilities);
  return createRouteDecorator((route) =>
    addRule(
      route,
      list.map((ability) => question(route, ability, given)),
    ),
  );
}

/** Lets a request in if all of the abilities are allowed. */
export function CanAll(abilities: readonly string[], ...given: Arguments): RouteDecorator {
  const list = abilityList(abilities);
  return createRouteDecorator((route) => list.forEach((ability) => addRule(route, [question(route, ability, given)])));
}

/**
 * Guards a controller's index, show, create, store, edit, update and destroy
 * with viewAny, view, create, create, update, update and delete.
 */
export function AuthorizeResource(entity: Class, { abilities = {}, ...options }: ResourceOptions = {}): ClassDecorator {
  if (!isClass(entity)) {
    throw new PosternError(
      'E_INVALID_ABILITY',
      '@AuthorizeResource names no class. A circular file import is the likely cause.',
    );
  }
  const handlers = new Map<string, string | false>([...RESOURCE_ABILITIES, ...Object.entries(abilities)]);
  return createRouteDecorator((route) => {
    const ability = handlers.get(route.handlerName);
    if (ability) addRule(route, [question(route, ability, [entity, options])]);
  });
}
