import type { IncomingMessage } from 'node:http';
import type { Context } from '../../core/context/context.js';
import type { ModuleRef } from '../../core/injection/module-ref.js';
import type { Handle } from '../../core/injection/provider.js';
import type { MaybePromise } from '../../core/maybe-promise.js';
import type { StateStore } from '../../core/state/state-store.js';
import type { Link } from '../../http/pipeline/chain.js';
import type { RequestContext } from '../../http/request-context.js';
import type { Reply } from '../../http/responses/reply.js';
import type { Route } from '../../http/routing/route.js';
import type { Login } from '../users/revocations.js';
import type { UserSource } from '../users/user-provider.js';
import type { Users } from '../users/users.js';

/** Whom a guard found. */
export interface Identity {
  readonly user: object;
  /** Absent where nothing outlives the request, as after `once`. */
  readonly login?: Login;
  /** What a limited token may do. Absent means no limit. */
  readonly abilities?: readonly string[];
  /** When the credentials expire, in milliseconds since 1970. */
  readonly expiresAt?: number;
}

/** Why a guard found nobody. */
export interface Refusal {
  readonly user: null;
  /** Set when credentials were sent and are wrong: the 401's code and message. Such a request is never redirected. */
  readonly error?: { readonly code: string; readonly message: string };
  /** Replaces the guard's own `challenge`. */
  readonly challenge?: string;
  /** Sent in place of the 401. */
  readonly reply?: Reply;
}

export interface LoginOptions {
  /** Keeps a session guard's user signed in after the session ends. */
  remember?: boolean;
}

/** An OpenAPI 3.1 Security Scheme Object. */
export interface SecurityScheme {
  readonly type: 'http' | 'apiKey' | 'oauth2' | 'openIdConnect' | 'mutualTLS';
  readonly [field: string]: unknown;
}

/** Says how a request is identified. One instance serves all requests, so their state belongs on the context. */
export interface GuardDriver {
  /** Needed for logins, ids and logging out everywhere. */
  readonly users?: Users;
  /** The `WWW-Authenticate` value of a 401. */
  readonly challenge?: string;
  readonly securityScheme?: SecurityScheme;
  /** Runs before the guard in `auth.middleware()` and `auth.guest()`, where there is no route to `mount` on. */
  readonly link?: Link;
  /** Runs there once the request has been admitted. */
  readonly after?: Link;

  /** Runs at most once a request. For a socket's handshake, `context` is no `RequestContext`. Throwing refuses it. */
  identify(request: IncomingMessage, context: Context): MaybePromise<Identity | Refusal | null>;

  /** Adds to each route that uses this guard, at boot. */
  mount?(route: Route): MaybePromise<void>;

  /** Makes a login last, and returns what the client needs for it, if anything. */
  login?(identity: Identity & { login: Login }, context: Context, options: LoginOptions): MaybePromise<object | void>;

  /** Exchanges a refresh token for what `login` returns. */
  refresh?(token: unknown, context: Context): Promise<{ identity: Identity; issued: object }>;

  /** `identity` is null for a guest. */
  logout?(identity: Identity | null, context: Context): MaybePromise<void>;

  /** Removes what the guard stores for a user, except for `kept`. `users.resume()` already refuses those logins. */
  logoutEverywhere?(user: object, kept: Login | undefined): MaybePromise<void>;

  /** Answers in place of a 401, which is in `context.error`. */
  redirectGuest?(context: RequestContext): MaybePromise<Reply | undefined>;

  /** Answers in place of the 403 that `@Guest()` gives a user. */
  redirectUser?(context: RequestContext): MaybePromise<Reply | undefined>;
}

export interface GuardSetup {
  /** The guard's name in the options. */
  readonly name: string;
  /** Resolves what the root module sees. */
  readonly module: ModuleRef;
  /** The store that holds revocations. */
  readonly state: Handle<StateStore>;
  /** Builds nothing until a user is needed. */
  users(source: UserSource): Users;
}

/** Runs at boot, where throwing stops it. It must not connect to anything. */
export type GuardFactory = (setup: GuardSetup) => MaybePromise<GuardDriver>;
