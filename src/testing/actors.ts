import { randomBytes } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { LoggedOut } from '../auth/auth-events.js';
import { AuthState } from '../auth/auth-state.js';
import type { Identity } from '../auth/guards/guard-driver.js';
import { GuardRegistry } from '../auth/guards/guard-registry.js';
import type { Users } from '../auth/users/users.js';
import { currentContext } from '../core/context/context.js';
import { EventBus } from '../core/events/event-bus.js';
import type { Kernel } from '../core/kernel.js';
import { once } from '../core/once.js';
import { PosternError } from '../core/postern-error.js';
import { UnauthorizedException } from '../http/errors/http-exception.js';

const HEADER = 'x-postern-test-client';

/** One user on one guard. With a user provider it is a real login, so that revoking it or its user works. */
class Actor {
  constructor(
    private readonly user: object,
    private readonly users: Users | undefined,
    private readonly abilities: readonly string[] | undefined,
  ) {}

  readonly signIn = once(async () =>
    this.users?.begin(this.user).catch((error: unknown) => {
      // An inactive user is a guest, as the real guard would find.
      if (error instanceof UnauthorizedException) return undefined;
      throw error;
    }),
  );

  async identity(): Promise<Identity | null> {
    const { users, abilities } = this;
    if (!users) return { user: this.user, abilities };
    const login = await this.signIn();
    const user = login && (await users.resume(login));
    return user ? { user, login, abilities } : null;
  }
}

/** Whom one client acts as, by guard. */
export class Cast {
  /** Random, so that a request can claim no user but those that the test gave its own client. */
  readonly secret = randomBytes(24).toString('base64url');
  readonly actors = new Map<string, Actor>();

  get headers(): Record<string, string> {
    return this.actors.size > 0 ? { [HEADER]: this.secret } : {};
  }
}

/** Answers in the guards' place for the clients of one test application. */
export class Actors {
  readonly #casts = new Map<unknown, Cast>();

  private constructor(private readonly registry: GuardRegistry | undefined) {}

  static async install(kernel: Kernel): Promise<Actors> {
    if (!kernel.main.root.has(GuardRegistry)) return new Actors(undefined);
    const registry = await kernel.make(GuardRegistry);
    const actors = new Actors(registry);
    registry.standIn = (request, guard, context) =>
      actors
        .#of(request)
        ?.get(guard)
        ?.identity()
        .then((identity) => identity ?? registry.get(guard).identify(request, context));
    (await kernel.make(EventBus)).on(LoggedOut, ({ guard, everywhere }) => {
      const context = currentContext();
      if (context && !everywhere) actors.#of(AuthState.find(context)?.request)?.delete(guard);
    });
    return actors;
  }

  add(cast: Cast, user: object, guard: string | undefined, abilities: readonly string[] | undefined): void {
    const { registry } = this;
    if (!registry)
      throw new PosternError('E_UNKNOWN_GUARD', 'actingAs() needs a guard. Import AuthModule.forRoot() first.');
    if (typeof user !== 'object' || user === null || 'then' in user)
      throw new PosternError('E_INVALID_USER', 'actingAs() takes the user itself, not its id or a promise of it.');
    const name = guard ?? registry.defaultName;
    cast.actors.set(name, new Actor(user, registry.get(name, 'actingAs()').users, abilities));
    this.#casts.set(cast.secret, cast);
  }

  #of(request: IncomingMessage | undefined): Map<string, Actor> | undefined {
    return this.#casts.get(request?.headers[HEADER])?.actors;
  }
}
