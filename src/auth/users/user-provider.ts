import type { ModuleRef } from '../../core/injection/module-ref.js';
import type { Class } from '../../core/injection/token.js';
import type { MaybePromise } from '../../core/maybe-promise.js';

export type UserId = string | number | bigint;

/** What a user is looked up by: one plain value or more, and never the password. */
export type UserConditions = Readonly<Record<string, string | number | boolean>>;

export interface UserWithPassword<U extends object = object> {
  user: U;
  /** Null for an account that has no password. */
  passwordHash: string | null | undefined;
}

/** Says where users live. */
export interface UserProvider<U extends object = object> {
  /** Names this set of users. Logins are bound to it, so changing it signs everyone out. */
  readonly name: string;
  idOf(user: U): UserId;
  /** `id` is what `idOf` gave, as text. */
  findById(id: string): MaybePromise<U | null | undefined>;
  /** The one user that matches every condition. Needed for logins by password. */
  findByCredentials?(conditions: UserConditions): MaybePromise<UserWithPassword<U> | null | undefined>;
  /** Stores an upgraded hash, only if the stored one is still `previous`. */
  updatePasswordHash?(user: U, next: string, previous: string): MaybePromise<void>;
  /** A user for whom this is not true is a guest. */
  isActive?(user: U): MaybePromise<boolean>;
  /** A value that never changes for one user and differs for a later one with the same id. It is not secret. */
  fingerprintOf?(user: U): string | undefined;
  /** False for an object that cannot be one of these users. */
  owns?(user: object): boolean;
}

/** Makes a provider when it is first needed. */
export interface UserProviderFactory {
  create(module: ModuleRef): MaybePromise<UserProvider>;
}

/** A provider, a class that the container builds, or a factory such as `entityUsers(User)`. */
export type UserSource = UserProvider | Class<UserProvider> | UserProviderFactory;
