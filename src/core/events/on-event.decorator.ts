import { lineage, type AbstractClass } from '../injection/token.js';
import { PosternError } from '../postern-error.js';

/** An event class, which also matches its subclasses, or a name. */
export type EventType<T = unknown> = AbstractClass<T> | string;

interface Subscription {
  event: EventType;
  method: string | symbol;
}

const subscriptions = new WeakMap<object, Subscription[]>();

/** Calls the method for each such event. Its provider is built when the first one arrives. */
export function OnEvent(event: EventType): MethodDecorator {
  return (prototype, method) => {
    if (!event) {
      throw new PosternError(
        'E_INVALID_EVENT',
        `@OnEvent on ${prototype.constructor.name}.${String(method)} names no event. A circular file import is the likely cause.`,
      );
    }
    subscriptions.set(prototype, [...(subscriptions.get(prototype) ?? []), { event, method }]);
  };
}

export function subscriptionsOf(type: AbstractClass): Subscription[] {
  const all = lineage(type).flatMap((ancestor) => subscriptions.get(ancestor.prototype as object) ?? []);
  return all.filter(
    (one, index) => all.findIndex((other) => other.event === one.event && other.method === one.method) === index,
  );
}
