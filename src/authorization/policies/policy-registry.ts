import type { Handle } from '../../core/injection/provider.js';
import { lineage, type AbstractClass, type Class } from '../../core/injection/token.js';
import { andThen } from '../../core/maybe-promise.js';
import type { DiscoveredProvider } from '../../core/modules/discovery.js';
import { PosternError } from '../../core/postern-error.js';
import { methodName, PolicyClass } from './policy-class.js';
import { declaredEntity } from './policy.decorator.js';

/** Gives the policy of an entity that has none registered: classes, or names of providers. The first to exist counts. */
export type PolicyGuesser = (entity: AbstractClass) => Class | string | readonly (Class | string)[] | undefined;

/** The class of a record, or the class itself. Plain objects and other values have none. */
export function classOf(subject: unknown): AbstractClass | undefined {
  if (typeof subject === 'function') return subject as AbstractClass;
  if (typeof subject !== 'object' || subject === null) return undefined;
  // Read from the prototype, since a record's own `constructor` may have come from a request.
  const prototype = Object.getPrototypeOf(subject) as { constructor?: unknown } | null;
  const type = prototype?.constructor;
  // `Object` is told by its place at the top, which holds in any realm and is faster than reading a name.
  return typeof type === 'function' && Object.getPrototypeOf(type.prototype ?? prototype) !== null
    ? (type as AbstractClass)
    : undefined;
}

/** A function that is written as a property cannot be seen before the policy is built, and would be passed over. */
function withoutFunctionProperties(type: AbstractClass, handle: Handle<object>): Handle<object> {
  let checked = false;
  const check = (policy: object): object => {
    const hidden = ['before', 'readableFields', 'writableFields'].find(
      (name) => Object.hasOwn(policy, name) && !(name in type.prototype),
    );
    if (hidden) throw notAMethod(type, hidden);
    checked = true;
    return policy;
  };
  return { get: () => (checked ? handle.get() : andThen(handle.get(), check)) };
}

export function notAMethod(type: AbstractClass, name: string): PosternError {
  return new PosternError('E_INVALID_POLICY', `${type.name}.${name} is a property. Write it as a method.`);
}

/** Knows which policy serves which entity. */
export class PolicyRegistry {
  /** Called when an entity's policy may have changed. */
  onChange?: () => void;
  #guesser: PolicyGuesser = byName;
  readonly #registered = new Map<AbstractClass, PolicyClass>();
  readonly #declared = new Map<AbstractClass, PolicyClass>();
  readonly #providers = new Map<string, DiscoveredProvider[]>();
  readonly #classes = new Map<AbstractClass, PolicyClass>();
  #found = new WeakMap<AbstractClass, PolicyClass | null>();

  /** `adopt` builds a class that is no provider. */
  constructor(private readonly adopt: (type: Class) => Handle<object>) {}

  /** Takes precedence over `@Policy` and over names. */
  register(entity: AbstractClass, policy: Class): void {
    this.#registered.set(entity, this.describe(policy));
    this.#changed();
  }

  guessWith(guesser: PolicyGuesser): void {
    this.#guesser = guesser;
    this.#changed();
  }

  /** Takes note of one of the application's providers. */
  discover(provider: DiscoveredProvider): void {
    const { token } = provider;
    // A plain object that is given as a value has the methods of the class that it stands for.
    const type = provider.type.name === 'Object' ? token : provider.type;
    if (typeof type !== 'function') return;
    this.#discover({ type: type as Class, token, module: provider.module, get: () => provider.get() });
  }

  #discover(provider: DiscoveredProvider): void {
    const { type, token } = provider;
    // A replacement, as in { provide: PostPolicy, useClass: Stricter }, serves what its token would.
    const named = typeof token === 'function' ? token : type;
    this.#list(type.name, provider);
    if (named.name !== type.name) this.#list(named.name, provider);
    this.#changed();
    const entity = declaredEntity(type) ?? declaredEntity(named as AbstractClass);
    if (!entity) return;
    const rival = this.#declared.get(entity)?.type;
    if (rival && rival !== type) throw ambiguous(entity, rival, type);
    this.#declared.set(entity, this.#describe(type, provider));
  }

  #list(name: string, provider: DiscoveredProvider): void {
    this.#providers.set(name, this.#providers.get(name)?.concat(provider) ?? [provider]);
  }

  /** The policy of the class, else of its nearest ancestor that has one. */
  find(entity: AbstractClass | undefined): PolicyClass | undefined {
    if (!entity) return undefined;
    let policy = this.#found.get(entity);
    if (policy === undefined) {
      policy = lineage(entity).reduceRight<PolicyClass | null>((found, type) => found ?? this.#own(type), null);
      this.#found.set(entity, policy);
    }
    return policy ?? undefined;
  }

  /** Every class that may turn out to be a policy, for a subject whose class only a request will tell. */
  candidates(): AbstractClass[] {
    const known = [...this.#registered.values(), ...this.#declared.values()].map(({ type }) => type);
    const named = [...this.#providers].filter(([name]) => this.#guesser !== byName || name.endsWith('Policy'));
    return [...known, ...named.flatMap(([, providers]) => providers.map(({ type }) => type))];
  }

  /** Whether some policy has a method for the ability. */
  anyAnswers(ability: string): boolean {
    return this.candidates().some((type) => methodName(ability) in type.prototype);
  }

  /** The methods of a class, on the instance that its provider gives. */
  describe(type: Class): PolicyClass {
    const provider = this.#providers.get(type.name)?.find((one) => one.token === type || one.type === type);
    return this.#describe(provider?.type ?? type, provider);
  }

  #describe(type: Class, provider: Handle<object> | undefined): PolicyClass {
    let policy = this.#classes.get(type);
    if (!policy) {
      policy = new PolicyClass(type, withoutFunctionProperties(type, provider ?? this.adopt(type)));
      this.#classes.set(type, policy);
    }
    return policy;
  }

  #own(entity: AbstractClass): PolicyClass | null {
    const known = this.#registered.get(entity) ?? this.#declared.get(entity);
    if (known) return known;
    for (const guess of [this.#guesser(entity) ?? []].flat()) {
      if (typeof guess !== 'string') return this.describe(guess);
      // A class that says which entity it serves does not also serve a namesake.
      const providers = this.#providers.get(guess)?.filter(({ type }) => !declaredEntity(type)) ?? [];
      const [first] = providers;
      const rival = providers.find(({ type }) => type !== first?.type);
      if (first && rival) throw ambiguous(entity, first.type, rival.type);
      if (first) return this.#describe(first.type, first);
    }
    return null;
  }

  #changed(): void {
    this.#found = new WeakMap();
    this.onChange?.();
  }
}

function byName(entity: AbstractClass): string {
  return `${entity.name}Policy`;
}

function ambiguous(entity: AbstractClass, one: AbstractClass, other: AbstractClass): PosternError {
  return new PosternError(
    'E_INVALID_POLICY',
    `${one.name} and ${other.name} both claim to be the policy of ${entity.name}. Keep one, or give each its own @Policy(Entity).`,
  );
}
