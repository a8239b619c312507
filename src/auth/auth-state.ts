import type { IncomingMessage } from 'node:http';
import { ContextKey, type Context } from '../core/context/context.js';
import { andThen, isPromise, type MaybePromise } from '../core/maybe-promise.js';
import { UnauthorizedException } from '../http/errors/http-exception.js';
import { RequestContext } from '../http/request-context.js';
import type { Identity, Refusal } from './guards/guard-driver.js';
import type { GuardRegistry } from './guards/guard-registry.js';

type Outcome = Identity | Refusal | null;

const STATE = new ContextKey<AuthState>('auth');

/** What each guard has found out about one request. */
export class AuthState {
  /** The guards that may supply the context's user, in the order in which they are tried. */
  guards: readonly string[];
  readonly #outcomes = new Map<string, MaybePromise<Outcome>>();

  private constructor(
    readonly context: Context,
    readonly registry: GuardRegistry,
    readonly request: IncomingMessage | undefined,
  ) {
    this.guards = [registry.defaultName];
  }

  static find(context: Context): AuthState | undefined {
    return context.get(STATE);
  }

  static of(context: Context, registry: GuardRegistry): AuthState {
    const request = context instanceof RequestContext ? context.request : undefined;
    return context.get(STATE) ?? AuthState.start(context, registry, request);
  }

  /** Forgets what was known. */
  static start(context: Context, registry: GuardRegistry, request: IncomingMessage | undefined): AuthState {
    return context.set(STATE, new AuthState(context, registry, request));
  }

  get currentGuard(): string {
    return this.context.guard ?? this.guards[0]!;
  }

  /** Asks a guard, once. */
  identity(name: string): MaybePromise<Identity | null> {
    let outcome = this.#outcomes.get(name);
    if (outcome === undefined) this.#outcomes.set(name, (outcome = this.#ask(name)));
    return andThen(outcome, identityIn);
  }

  /** Whom a guard found, if it has answered. */
  known(name: string): Identity | null {
    const outcome = this.#outcomes.get(name);
    return outcome && !isPromise(outcome) ? identityIn(outcome) : null;
  }

  /** Why a guard found nobody, if it has answered and said so. */
  refusal(name: string): Refusal | undefined {
    const outcome = this.#outcomes.get(name);
    return outcome && !isPromise(outcome) && !outcome.user ? (outcome as Refusal) : undefined;
  }

  /** Changes the guards in use. The user is unknown again until `resolve`. */
  use(guards: readonly string[]): this {
    this.guards = guards;
    this.context.user = undefined;
    this.context.guard = undefined;
    return this;
  }

  /** A guard that was asked before its route's middleware ran could not see its session, and gets another look. */
  forgetBlindAnswers(): void {
    if (this.#outcomes.size === 0) return;
    for (const [name, outcome] of this.#outcomes) {
      if (outcome === null && this.registry.get(name).mount) this.#outcomes.delete(name);
    }
  }

  /** Tries each guard in turn, and makes the first user found the context's. */
  resolve(guards = this.guards, index = 0): MaybePromise<object | null> {
    const { context } = this;
    if (context.user !== undefined) return context.user;
    // The guards changed while one of them was looking.
    if (guards !== this.guards) return this.resolve();
    const name = guards[index];
    if (name === undefined) return (context.user = null);
    return andThen(this.identity(name), (identity) => {
      if (!identity || guards !== this.guards || context.user !== undefined) return this.resolve(guards, index + 1);
      context.guard = name;
      return (context.user = identity.user);
    });
  }

  /** Records a login or, with `null`, a logout. Other guards keep their users. */
  set(name: string, identity: Identity | null): void {
    const { context } = this;
    this.#outcomes.set(name, identity);
    if (name !== this.currentGuard && (context.user || !identity || !this.guards.includes(name))) return;
    context.user = identity?.user ?? null;
    context.guard = identity ? name : undefined;
  }

  /** The 401 for a request that `guards` could not identify. */
  unauthenticated(guards = this.guards): UnauthorizedException {
    const rejecting = guards.filter((name) => this.refusal(name)?.error);
    // Every bearer guard calls a token invalid that is not its own, so any other reason says more.
    const guard =
      rejecting.find((name) => this.refusal(name)?.error?.code !== 'E_INVALID_TOKEN') ?? rejecting[0] ?? guards[0]!;
    const { code, message } = this.refusal(guard)?.error ?? {
      code: 'E_UNAUTHENTICATED',
      message: 'Authentication is required.',
    };
    return new UnauthorizedException(message, { code, about: { guard } });
  }

  #ask(name: string): MaybePromise<Outcome> {
    const { request, registry } = this;
    const driver = registry.get(name);
    if (!request) return null;
    const outcome = registry.standIn?.(request, name, this.context) ?? driver.identify(request, this.context);
    if (!isPromise(outcome)) return outcome ?? null;
    const pending: Promise<Outcome> = Promise.resolve(outcome).then((settled) => {
      // A login or logout in the meantime is the later word.
      if (this.#outcomes.get(name) === pending) this.#outcomes.set(name, settled ?? null);
      return this.#outcomes.get(name) as Outcome;
    });
    return pending;
  }
}

function identityIn(outcome: Outcome): Identity | null {
  return outcome?.user ? (outcome as Identity) : null;
}
