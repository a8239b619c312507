import { Injectable } from '../injection/decorators.js';
import { lineage, type AbstractClass } from '../injection/token.js';
import { Logger } from '../logging/logger.js';
import { Discovery } from '../modules/discovery.js';
import { subscriptionsOf, type EventType } from './on-event.decorator.js';

type Listener = (event: never) => unknown;

/** Delivers events to listeners in this process. */
@Injectable({ providedIn: 'root' })
export class EventBus {
  readonly #listeners = new Map<EventType, readonly Listener[]>();

  /** @internal */
  constructor(
    discovery: Discovery,
    private readonly logger: Logger,
  ) {
    discovery.watch((provider) => {
      for (const { event, method } of subscriptionsOf(provider.type)) {
        this.on(event, async (payload) => {
          const instance = (await provider.get()) as Record<string | symbol, (payload: unknown) => unknown>;
          return instance[method]!(payload);
        });
      }
    });
  }

  /** Adds a listener, and returns the function that removes it. */
  on<T>(event: EventType<T>, listener: (event: T) => unknown): () => void {
    const entry: Listener = (payload: T) => listener(payload);
    this.#listeners.set(event, [...(this.#listeners.get(event) ?? []), entry]);
    return () => {
      const rest = this.#listeners.get(event)?.filter((other) => other !== entry) ?? [];
      if (rest.length > 0) this.#listeners.set(event, rest);
      else this.#listeners.delete(event);
    };
  }

  /** Lets a hot path skip making an event that nobody hears. */
  hasListeners(event: EventType): boolean {
    if (this.#listeners.size === 0) return false;
    if (typeof event === 'string') return this.#listeners.has(event);
    for (let type: unknown = event; typeof type === 'function'; type = Object.getPrototypeOf(type)) {
      if (this.#listeners.has(type as EventType)) return true;
    }
    return false;
  }

  /** Awaits each listener in turn. All of them run; if some fail, it then rejects with the first error. */
  emit(event: object): Promise<void>;
  emit(name: string, payload?: unknown): Promise<void>;
  async emit(event: object | string, payload?: unknown): Promise<void> {
    const types = typeof event === 'string' ? [event] : lineage(event.constructor as AbstractClass).reverse();
    const failures: unknown[] = [];
    for (const listener of types.flatMap((type) => this.#listeners.get(type) ?? [])) {
      try {
        await listener((typeof event === 'string' ? payload : event) as never);
      } catch (error) {
        if (failures.push(error) > 1) this.logger.error({ err: error }, 'An event listener failed');
      }
    }
    if (failures.length > 0) throw failures[0];
  }
}
