import { currentContext } from '../core/context/context.js';
import { currentUser } from '../core/context/current-user.js';
import { EventBus } from '../core/events/event-bus.js';
import type { Handle, Provider } from '../core/injection/provider.js';
import type { Class, Token } from '../core/injection/token.js';
import { Kernel } from '../core/kernel.js';
import type { ModuleNode } from '../core/modules/module-node.js';
import { Serializer } from '../http/responses/serializer.js';
import { AUTHORIZATION_OPTIONS, type AuthorizationOptions } from './authorization.module.js';
import { CONDITION_STORE } from './conditions/evaluate.js';
import { DenialLog } from './denial-log.js';
import { AccessDecided } from './explanation.js';
import { unreadableFields } from './fields/unreadable-fields.js';
import { Gate } from './gate.js';
import { PERMISSION_SOURCE } from './permission-source.js';
import type { GateHost, Rulebook } from './rulebook.js';

function hostFor(kernel: Kernel, { repeatedDenials }: AuthorizationOptions, events: EventBus): GateHost {
  const { logger, main } = kernel;
  const denials = repeatedDenials === false ? undefined : new DenialLog(logger, repeatedDenials);
  // Looked for until found, since a lazy module may bring it.
  const optional = <T>(token: Token<T>): (() => Handle<T> | undefined) => {
    let handle: Handle<T> | undefined;
    return () => (handle ??= main.root.has(token) ? main.root.handle(token) : undefined);
  };
  return {
    explains: !kernel.environment.isProduction,
    permissions: optional(PERMISSION_SOURCE),
    conditions: optional(CONDITION_STORE),
    adopt: (type) => main.root.adopt(type),
    user() {
      const context = currentContext();
      return context?.kernel === kernel ? currentUser(context) : null;
    },
    isObserved: () => events.hasListeners(AccessDecided),
    announce: (event) =>
      events.emit(event).catch((error: unknown) => logger.error({ err: error }, 'A listener of AccessDecided failed')),
    refused: (user, about) => denials?.record(user, about),
  };
}

/** Discovery knows no class for what a factory makes, so a policy made that way is recognised by its token. */
function discoverFactories(modules: Iterable<ModuleNode>, { policies }: Rulebook): void {
  for (const module of modules) {
    for (const { kind, token } of module.providers.values()) {
      if (kind !== 'factory' || typeof token !== 'function') continue;
      const type = token as Class;
      policies.discover({ type, token, module, get: () => module.handle(type).get() });
    }
  }
}

/** The gate of an application: it finds policies among the providers, and has responses obey their field rules. */
export const gateProvider: Provider = {
  provide: Gate,
  inject: [Kernel, AUTHORIZATION_OPTIONS, EventBus, Serializer],
  useFactory(kernel: Kernel, options: AuthorizationOptions, events: EventBus, serializer: Serializer) {
    const gate = new Gate(options);
    const { rules } = gate;
    rules.host = hostFor(kernel, options, events);
    kernel.discovery.watch((provider) => rules.policies.discover(provider));
    discoverFactories(kernel.graph.modules, rules);
    kernel.afterStart((batch) => void (batch.owner && discoverFactories(batch.modules, rules)));
    rules.policies.onChange = () => serializer.refresh();
    serializer.addRule(unreadableFields(rules));
    return gate;
  },
};
