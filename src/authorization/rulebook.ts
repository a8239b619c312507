import type { Handle } from '../core/injection/provider.js';
import type { Class } from '../core/injection/token.js';
import type { MaybePromise } from '../core/maybe-promise.js';
import type { ConditionStore } from './conditions/evaluate.js';
import { DENIED, type Decision } from './decision.js';
import type { AccessDecided } from './explanation.js';
import type { PermissionSource } from './permission-source.js';
import type { Callback } from './policies/policy-class.js';
import { PolicyRegistry } from './policies/policy-registry.js';

/** What an application adds to a gate. */
export interface GateHost {
  /** Whether a 403 carries its explanation. */
  readonly explains: boolean;
  permissions(): Handle<PermissionSource> | undefined;
  conditions(): Handle<ConditionStore> | undefined;
  adopt(type: Class): Handle<object>;
  /** The user of the request in progress. */
  user(): MaybePromise<object | null>;
  isObserved(): boolean;
  announce(event: AccessDecided): MaybePromise<void>;
  /** Told of each denial that ends in an error, as opposed to one that only hides a button. */
  refused(user: object | null, about: { ability?: string; entity?: string }): void;
}

const STANDALONE: GateHost = {
  explains: false,
  permissions: () => undefined,
  conditions: () => undefined,
  adopt(type) {
    let instance: object | undefined;
    return { get: () => (instance ??= new type()) };
  },
  user: () => null,
  isObserved: () => false,
  announce: () => {},
  refused: () => {},
};

/** Everything that a gate has been told. The gates that `forUser` makes share it. */
export class Rulebook {
  readonly before: Callback[] = [];
  readonly after: Callback[] = [];
  readonly defined = new Map<string, Callback>();
  readonly policies = new PolicyRegistry((type) => this.host.adopt(type));
  defaultDenial: Decision = DENIED;
  host = STANDALONE;
}
