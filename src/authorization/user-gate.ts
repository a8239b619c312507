import type { AbstractClass } from '../core/injection/token.js';
import { andThen, isPromise, type MaybePromise } from '../core/maybe-promise.js';
import { PosternError } from '../core/postern-error.js';
import type { Clause } from './conditions/clause.js';
import { Condition } from './conditions/condition.js';
import { ALLOWED, Decision, deny } from './decision.js';
import { AccessDecided, type Explanation } from './explanation.js';
import { fieldRule, refuseWrites } from './fields/field-rule.js';
import { Inquiry, readAnswer, RECORD_ABILITIES } from './inquiry.js';
import { classOf } from './policies/policy-registry.js';
import { explanationOf, refusal, refusalOf, type Ruling } from './refusal.js';
import type { Rulebook } from './rulebook.js';

export type Abilities = string | readonly string[];

type Inline = boolean | Decision | null | undefined;

/** A value, or a function of the user that gives it. A function is not called for a guest, who is denied. */
export type InlineCheck<User> = MaybePromise<Inline> | ((user: User) => MaybePromise<Inline>);

/** Making a promise costs more than most decisions do. */
const YES = Promise.resolve(true);
const NO = Promise.resolve(false);

export function abilityList(abilities: Abilities): readonly string[] {
  const list = typeof abilities === 'string' ? [abilities] : abilities;
  if (Array.isArray(list) && list.length > 0) return list as readonly string[];
  throw new PosternError('E_INVALID_ABILITY', 'Name at least one ability. It comes before the record.');
}

/** Answers questions for one user. `args` are the record or class, then any context for the callback. */
export class UserGate {
  /** @internal */
  readonly rules: Rulebook;
  readonly #user: object | null | undefined;

  /** @internal Without a user, it takes that of the request in progress. */
  constructor(rules: Rulebook, user?: object | null) {
    this.rules = rules;
    this.#user = user;
  }

  /** The same rules for another user. `null` and `undefined` are a guest. */
  forUser(user: object | null | undefined): UserGate {
    if (isPromise(user) || (user && typeof user !== 'object')) {
      throw new PosternError('E_INVALID_USER', 'forUser() takes the user itself, not its id or a promise of it.');
    }
    return new UserGate(this.rules, user || null);
  }

  /** Whether the ability, or every one of several, is allowed. */
  allows(abilities: Abilities, ...args: unknown[]): Promise<boolean> {
    if (typeof abilities !== 'string') return this.#some(false, abilities, args).then((refused) => !refused);
    try {
      const user = this.#who();
      if (isPromise(user)) return Promise.resolve(user).then((known) => this.forUser(known).allows(abilities, ...args));
      const decision = new Inquiry(this.rules, user, abilities, args).decide();
      if (isPromise(decision)) return decision.then(({ allowed }) => allowed);
      return decision.allowed ? YES : NO;
    } catch (error) {
      return Promise.reject(error as Error);
    }
  }

  async denies(abilities: Abilities, ...args: unknown[]): Promise<boolean> {
    return !(await this.allows(abilities, ...args));
  }

  /** Whether all are allowed. */
  check(abilities: Abilities, ...args: unknown[]): Promise<boolean> {
    return this.allows(abilities, ...args);
  }

  any(abilities: Abilities, ...args: unknown[]): Promise<boolean> {
    return this.#some(true, abilities, args);
  }

  async none(abilities: Abilities, ...args: unknown[]): Promise<boolean> {
    return !(await this.#some(true, abilities, args));
  }

  /** The decision, with its message, code and status. */
  async inspect(ability: string, ...args: unknown[]): Promise<Decision> {
    return (await this.rule(ability, args, false)).decision;
  }

  /** Throws the HTTP error of a denial. */
  async authorize(ability: string, ...args: unknown[]): Promise<Decision> {
    const ruling = await this.rule(ability, args);
    if (ruling.decision.denied) throw refusalOf(this.rules, ruling);
    return ruling.decision;
  }

  /** Decides, and gives the steps that led there. */
  async explain(ability: string, ...args: unknown[]): Promise<Explanation> {
    return explanationOf(await this.rule(ability, args, true));
  }

  /** Throws unless `check` is true. No hook runs. */
  allowIf<User extends object>(check: InlineCheck<User>, message?: string, code?: string): Promise<Decision> {
    return this.#inline(true, check, message, code);
  }

  /** Throws if `check` is true. No hook runs. */
  denyIf<User extends object>(check: InlineCheck<User>, message?: string, code?: string): Promise<Decision> {
    return this.#inline(false, check, message, code);
  }

  /**
   * What the user may do with a record, a class, or each record of a list. Without `names`, those of the
   * standard abilities that the policy has. What conditions must fetch is fetched for the whole list at once.
   */
  abilities<Name extends string>(records: readonly object[], names?: readonly Name[]): Promise<Record<Name, boolean>[]>;
  abilities<Name extends string>(subject: object, names?: readonly Name[]): Promise<Record<Name, boolean>>;
  async abilities(subject: object, names?: readonly string[]): Promise<object> {
    const gate = this.forUser(await this.#who());
    const mapOf = async (one: object): Promise<object> => {
      const policy = this.rules.policies.find(classOf(one));
      const standard = typeof one === 'function' ? ['viewAny', 'create'] : RECORD_ABILITIES;
      const asked = names ? abilityList(names) : standard.filter((name) => policy?.ability(name));
      return Object.fromEntries(
        await Promise.all(asked.map(async (name) => [name, await gate.allows(name, one)] as const)),
      );
    };
    return Array.isArray(subject) ? Promise.all(subject.map(mapOf)) : mapOf(subject);
  }

  /** Whether the policy's field rule lets the user read this field of the record. */
  async canRead(record: object, field: string): Promise<boolean> {
    return (await fieldRule(this.rules, 'readableFields', await this.#who(), record)).permits(field);
  }

  /** Whether the policy's field rule lets the user write this field. For a new record, pass the class. */
  async canWrite(subject: object, field: string): Promise<boolean> {
    return (await fieldRule(this.rules, 'writableFields', await this.#who(), subject)).permits(field);
  }

  /** Throws a 403 that names the fields which the user may not write. `input` is the new values, or their names. */
  async authorizeWrite(subject: object, input: object | readonly string[]): Promise<void> {
    const names = Array.isArray(input)
      ? (input as string[])
      : Object.entries(input).flatMap(([name, value]) => (value === undefined ? [] : name));
    const fields = names.map((name) => ({ name, property: name }));
    await refuseWrites(this.rules, await this.#who(), subject, () => fields);
  }

  /** @internal */
  rule(ability: string, args: readonly unknown[], traced = this.rules.host.explains): MaybePromise<Ruling> {
    return andThen(this.#who(), (user) => {
      const inquiry = new Inquiry(this.rules, user, ability, args, traced ? [] : undefined);
      return andThen(inquiry.decide(), (decision) => ({ inquiry, decision }));
    });
  }

  /** @internal What a record of `entity` must meet for the ability to be allowed. */
  async filter(ability: string, entity: AbstractClass): Promise<Clause> {
    return new Inquiry(this.rules, await this.#who(), ability, []).decideList(entity);
  }

  #who(): MaybePromise<object | null> {
    return this.#user === undefined ? this.rules.host.user() : this.#user;
  }

  async #some(allowed: boolean, abilities: Abilities, args: readonly unknown[]): Promise<boolean> {
    for (const ability of abilityList(abilities)) {
      if ((await this.rule(ability, args, false)).decision.allowed === allowed) return true;
    }
    return false;
  }

  async #inline(wanted: boolean, check: InlineCheck<never>, message?: string, code?: string): Promise<Decision> {
    const name = `The check given to ${wanted ? 'allowIf' : 'denyIf'}()`;
    const user = await this.#who();
    const value = typeof check !== 'function' ? await check : user ? await check(user as never) : !wanted;
    if (readAnswer(value, name) instanceof Condition) {
      throw new PosternError('E_INVALID_DECISION', `${name} is a condition, which needs a record. Put it in a policy.`);
    }
    const denial = message === undefined && code === undefined ? this.rules.defaultDenial : deny(message, code);
    const decision = value instanceof Decision ? value : (value === true) === wanted ? ALLOWED : denial;
    await this.rules.host.announce(new AccessDecided(user, wanted ? 'allowIf' : 'denyIf', undefined, decision, []));
    if (decision.denied) throw refusal(this.rules, user, decision, {});
    return decision;
  }
}
