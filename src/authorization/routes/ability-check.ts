import type { AbstractClass } from '../../core/injection/token.js';
import { didYouMean } from '../../core/nearest-name.js';
import { PosternError } from '../../core/postern-error.js';
import type { Route } from '../../http/routing/route.js';
import { needsRecordForList } from '../absent-record.js';
import { methodName, PolicyClass } from '../policies/policy-class.js';
import { classOf } from '../policies/policy-registry.js';
import type { Rulebook } from '../rulebook.js';
import { accessOf } from './route-access.js';
import { isFinder } from './subject.js';

function abilitiesOf(type: AbstractClass): string[] {
  return [...new PolicyClass(type, { get: () => ({}) }).abilities.keys()];
}

/** Stored permissions may have any name, so only what looks like a slip of the hand is held against them. */
function isSlip(ability: string, methods: readonly string[]): boolean {
  const alike = methods.filter(
    (name) => name[0] === ability[0]?.toLowerCase() && Math.abs(name.length - ability.length) <= 1,
  );
  return /^[a-z]+$/i.test(ability) && didYouMean(ability, alike) !== '';
}

function unknownAbility(rules: Rulebook, route: Route, ability: string, subject: unknown): PosternError | undefined {
  const entity = isFinder(subject) ? undefined : classOf(subject);
  const policy = rules.policies.find(entity);
  const types = isFinder(subject) ? rules.policies.candidates() : policy ? [policy.type] : [];
  const methods = types.flatMap(abilitiesOf);
  if (rules.defined.has(ability) || methods.includes(ability) || methods.includes(methodName(ability)))
    return undefined;

  // The gate lets no permission answer for a policy whose record is missing.
  const unloaded = typeof subject === 'string' && rules.policies.anyAnswers(ability);
  if (rules.host.permissions() && !unloaded && !(policy && isSlip(methodName(ability), methods))) return undefined;

  const problem = policy
    ? `${policy.type.name} has no such method`
    : entity
      ? `${entity.name} has no policy among the providers`
      : unloaded
        ? `no record is bound to '${subject}', so no policy applies (name the entity, or add @Model())`
        : 'no policy applies';
  return new PosternError(
    'E_UNKNOWN_ABILITY',
    `${route.label} asks for '${ability}', but ${problem} and gate.define() has not given it.` +
      `${didYouMean(ability, [...methods, ...rules.defined.keys()])}\n` +
      'Add it there or, if a hook or a stored permission answers it, list it under knownAbilities in AuthorizationModule.forRoot().',
  );
}

/** The mistakes in the abilities that a route's decorators name. It builds no policy. */
export function abilityProblems(rules: Rulebook, route: Route, known: readonly string[]): PosternError[] {
  const { rules: declared, lists } = accessOf(route);
  const unknown = [...declared.flat(), ...lists.map(({ ability, entity }) => ({ ability, subject: entity }))]
    .filter(({ ability }) => !known.includes(ability))
    .flatMap(({ ability, subject }) => unknownAbility(rules, route, ability, subject) ?? []);
  const unfit = lists.flatMap(({ ability, entity }) => {
    const handler = rules.policies.find(entity)?.ability(ability) ?? rules.defined.get(ability);
    return handler && handler.arity > 1 ? needsRecordForList(handler.name, entity) : [];
  });
  return [...unknown, ...unfit];
}
