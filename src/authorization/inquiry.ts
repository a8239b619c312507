import type { AbstractClass } from '../core/injection/token.js';
import { andThen, isPromise, type MaybePromise } from '../core/maybe-promise.js';
import { PosternError } from '../core/postern-error.js';
import { absentRecord, needsRecordForList } from './absent-record.js';
import { ALWAYS, NEVER, type Clause } from './conditions/clause.js';
import { Condition } from './conditions/condition.js';
import { judgeObject, settle } from './conditions/evaluate.js';
import { ALLOWED, Decision } from './decision.js';
import { AccessDecided, type DecisionStep } from './explanation.js';
import { isAboutClass, methodName, type Callback, type PolicyClass } from './policies/policy-class.js';
import { classOf, notAMethod } from './policies/policy-registry.js';
import type { Rulebook } from './rulebook.js';

/** `undefined` is no answer. */
type Answer = MaybePromise<Decision | undefined>;

export const RECORD_ABILITIES = ['view', 'update', 'delete', 'restore', 'forceDelete'];

/** Reads what a callback returned. */
export function readAnswer(value: unknown, name: string): Decision | Condition | false | undefined {
  if (value === true) return ALLOWED;
  if (value === null || value === undefined) return undefined;
  if (!value) return false;
  if (value instanceof Decision || value instanceof Condition) return value;
  throw new PosternError(
    'E_INVALID_DECISION',
    `${name} returned a value of type ${typeof value}. Return a boolean, allow(), deny(), a condition, or nothing.`,
  );
}

/** One question, taken through the hooks and its handler. It stays synchronous for as long as they do. */
export class Inquiry {
  /** The rows that a list may hold, once it is decided. */
  filter: Clause | undefined;
  #list: AbstractClass | undefined;
  #running: Callback | undefined;

  constructor(
    private readonly rules: Rulebook,
    readonly user: object | null,
    readonly ability: string,
    public args: readonly unknown[],
    /** Filled only if given, or if the decision is observed. */
    public steps?: DecisionStep[],
  ) {
    if (typeof ability !== 'string' || ability === '') {
      throw new PosternError(
        'E_INVALID_ABILITY',
        'An ability is a name, such as "update". It comes before the record.',
      );
    }
  }

  decide(): MaybePromise<Decision> {
    const { host } = this.rules;
    const observed = host.isObserved();
    if (observed) this.steps ??= [];
    const first = this.#before(0);
    const decision = isPromise(first) ? first.then((answer) => this.#after(0, answer)) : this.#after(0, first);
    if (!observed) return decision;
    return andThen(decision, (made) => {
      const event = new AccessDecided(this.user, this.ability, this.#list ?? this.args[0], made, this.steps!);
      return andThen(host.announce(event), () => made);
    });
  }

  /** Decides for every record of `entity` at once. */
  async decideList(entity: AbstractClass): Promise<Clause> {
    this.#list = entity;
    this.args = [absentRecord(entity, () => this.#running?.name ?? 'A callback')];
    return (await this.decide()).allowed ? (this.filter ?? ALWAYS) : NEVER;
  }

  #before(index: number): Answer {
    const hook = this.rules.before[index];
    if (!hook) return this.#handle();
    const answer = this.#ask('before', hook, [this.ability, this.args]);
    return andThen(answer, (given) => given ?? this.#before(index + 1));
  }

  #handle(): Answer {
    const policy = this.rules.policies.find(classOf(this.args[0]));
    const method = policy?.ability(this.ability);
    if (!policy) return this.#withoutPolicy();
    if (method) return this.#askPolicy(policy, method);
    return andThen(policy.instance(), (instance) => {
      const name = methodName(this.ability);
      if (typeof Object.getOwnPropertyDescriptor(instance, name)?.value === 'function')
        throw notAMethod(policy.type, name);
      return this.#withoutPolicy();
    });
  }

  #askPolicy({ before }: PolicyClass, method: Callback): Answer {
    const args = typeof this.args[0] === 'function' ? this.#withoutClass(method) : this.args;
    if (this.#list && method.arity > 1) throw needsRecordForList(method.name, this.#list);
    if (!before) return this.#ask('policy', method, args);
    const answer = this.#ask('policy_before', before, [this.ability, ...this.args]);
    return andThen(answer, (given) => given ?? this.#ask('policy', method, args));
  }

  /** The class only chose the policy. What follows it must not slip into a record's place. */
  #withoutClass(method: Callback): readonly unknown[] {
    const context = this.args.slice(1);
    const room = RECORD_ABILITIES.includes(methodName(this.ability)) ? 0 : context.length;
    if (isAboutClass(this.ability) || method.arity <= 1 + room) return context;
    throw this.#needsRecord(`${method.name} takes a record`);
  }

  #withoutPolicy(): Answer {
    const { rules, user, ability, args } = this;
    const defined = rules.defined.get(ability);
    if (defined && this.#list && defined.arity > 1) throw needsRecordForList(defined.name, this.#list);
    if (defined) return this.#ask('gate', defined, args);
    const permissions = rules.host.permissions();
    if (!permissions || !user) return undefined;
    // A missing, copied or unawaited record has no policy. A permission must not answer in that policy's place.
    const stray = args.length > 0 && (!classOf(args[0]) || Array.isArray(args[0]) || isPromise(args[0]));
    if (stray && rules.policies.anyAnswers(ability)) return undefined;
    const found = andThen(permissions.get(), (source) => source.grantOf(user, ability));
    return andThen(found, (grant) => {
      const role = grant?.role === undefined ? {} : { role: grant.role };
      this.steps?.push({ kind: 'permission', name: ability, outcome: grant ? 'allowed' : 'abstained', ...role });
      return grant ? ALLOWED : undefined;
    });
  }

  #after(index: number, answer: Decision | undefined): MaybePromise<Decision> {
    const hook = this.rules.after[index];
    if (!hook) {
      if (!answer) this.steps?.push({ kind: 'default', name: 'nothing answered', outcome: 'denied' });
      return answer ?? this.rules.defaultDenial;
    }
    const given = this.#ask('after', hook, [this.ability, answer?.allowed ?? null, this.args], answer !== undefined);
    return andThen(given, (late) => this.#after(index + 1, answer ?? late));
  }

  #ask(kind: DecisionStep['kind'], callback: Callback, args: readonly unknown[], settled = false): Answer {
    const { name } = callback;
    if (!this.user && !callback.guests) return void this.steps?.push({ kind, name, outcome: 'skipped' });
    this.#running = callback;
    const value = callback.call(this.user, args);
    if (!isPromise(value)) return this.#hear(kind, name, value, settled);
    return Promise.resolve(value).then((late) => this.#hear(kind, name, late, settled));
  }

  #hear(kind: DecisionStep['kind'], name: string, value: unknown, settled: boolean): Answer {
    const answer = readAnswer(value, name);
    if (answer === undefined || settled) {
      return void this.steps?.push({ kind, name, outcome: answer === undefined ? 'abstained' : 'ignored' });
    }
    if (answer instanceof Condition) {
      this.steps?.push({ kind, name, outcome: 'conditional' });
      return andThen(this.#holds(answer.clause, name), (holds) => {
        const outcome = !holds ? 'denied' : this.#list ? 'conditional' : 'allowed';
        this.steps?.push({ kind: 'condition', name: answer.toString(), outcome });
        return holds ? ALLOWED : (answer.denial ?? this.rules.defaultDenial);
      });
    }
    this.steps?.push({ kind, name, outcome: answer && answer.allowed ? 'allowed' : 'denied' });
    return answer || this.rules.defaultDenial;
  }

  #holds(clause: Clause, name: string): MaybePromise<boolean> {
    if (this.#list) return (this.filter = clause) !== NEVER;
    if (clause === ALWAYS || clause === NEVER) return clause === ALWAYS;
    const [record] = this.args;
    if (typeof record !== 'object' || record === null) throw this.#needsRecord(`${name} returned a condition`);
    const store = this.rules.host.conditions();
    const stored = store && andThen(store.get(), (ready) => ready.holds(clause, record));
    return andThen(stored, (holds) => holds ?? settle(judgeObject(clause, record)));
  }

  #needsRecord(problem: string): PosternError {
    return new PosternError(
      'E_ABILITY_NEEDS_RECORD',
      `${problem}, but '${this.ability}' was asked without a record. Pass the record, not its class.`,
    );
  }
}
