import type { IncomingMessage } from 'node:http';
import type { RequestHandler } from 'express';
import type { Context } from '../core/context/context.js';
import { EventBus } from '../core/events/event-bus.js';
import { Injectable } from '../core/injection/decorators.js';
import { Kernel } from '../core/kernel.js';
import { PosternError } from '../core/postern-error.js';
import { LoggedOut } from './auth-events.js';
import { AuthState } from './auth-state.js';
import { GuardView } from './guard-view.js';
import type { GuardFactory, Identity } from './guards/guard-driver.js';
import { GuardRegistry } from './guards/guard-registry.js';
import { PasswordCheck } from './passwords/password-check.js';
import { accessMiddleware } from './routes/access.js';
import { endLogins, guardOfUser } from './users/logout-everywhere.js';

export interface LogoutEverywhereOptions {
  /** Spares the login of the request in progress, if it is this user's. */
  keepCurrent?: boolean;
  /** A guard that the user belongs to. Default: the current one, unless the user cannot be one of its own. */
  guard?: string;
}

/** Who the request's user is, and signing in and out. Its own methods act on the current guard. */
@Injectable()
export class Auth extends GuardView {
  /** @internal */
  constructor(kernel: Kernel, registry: GuardRegistry, passwords: PasswordCheck, events: EventBus) {
    super({ kernel, registry, passwords, events });
  }

  get defaultGuard(): string {
    return this.parts.registry.defaultName;
  }

  /** The guard that identified the user, else the first that the route names, else the default one. */
  currentGuard(): string {
    return this.currentState()?.currentGuard ?? this.defaultGuard;
  }

  /** One guard, with a user of its own. */
  guard(name: string = this.currentGuard()): GuardView {
    this.parts.registry.expect(name, 'auth.guard()');
    return new GuardView(this.parts, name);
  }

  /** Makes `name` the current guard for the rest of this request. */
  shouldUse(name: string): void {
    this.parts.registry.get(name, 'auth.shouldUse()');
    const state = this.currentState();
    if (state) return void state.use([name]);
    throw new PosternError(
      'E_NO_REQUEST_CONTEXT',
      "auth.shouldUse() holds for one request, and none is in progress. Set AuthModule's `default` instead.",
    );
  }

  /** Adds a guard. Routes can name it if this is called in a provider's `boot()` or `onModuleInit()`. */
  extend(name: string, guard: GuardFactory): Promise<void> {
    return this.parts.registry.add(name, guard);
  }

  /** `@Guard` for a plain Express router. It also sets `req.user`. */
  middleware(...guards: string[]): RequestHandler {
    return accessMiddleware(this.parts.registry, guards, 'users');
  }

  /** `@Guest` for a plain Express router. */
  guest(...guards: string[]): RequestHandler {
    return accessMiddleware(this.parts.registry, guards, 'guests');
  }

  /**
   * Runs guards afresh on a request that no route handles, such as a socket's handshake.
   * The user becomes that of `context`, which defaults to the one in progress.
   */
  identify(request: IncomingMessage, guards: readonly string[] = [], context?: Context): Promise<Identity | null> {
    return this.withState(async (current) => {
      const state = AuthState.start(context ?? current.context, this.parts.registry, request);
      const user = await state.use(guards.length > 0 ? guards : [this.defaultGuard]).resolve();
      return user && state.identity(state.currentGuard);
    });
  }

  /** Ends every login of a user, by default the request's, on every guard and in every process. */
  logoutEverywhere(user?: object, { keepCurrent, guard: named }: LogoutEverywhereOptions = {}): Promise<void> {
    return this.withState(async (state) => {
      const view = named === undefined ? this : this.guard(named);
      const target = user === undefined ? await view.authenticate() : user;
      const keep = keepCurrent === true ? (await view.identity())?.login : undefined;
      const guard = named ?? (await guardOfUser(target, state));
      await endLogins(target, guard, keep, state);
      await this.parts.events.emit(new LoggedOut(guard, target, true));
    });
  }
}
