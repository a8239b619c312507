import { AssertionError } from 'node:assert';
import type { Provider } from '../core/injection/provider.js';
import { RELAY, type BroadcastMessage, type Relay } from './relay.js';

/**
 * Records broadcasts in place of sending them. Channel names are still checked, and payloads serialized.
 *
 * @example
 * const broadcasts = new FakeBroadcaster();
 * const app = await bootstrap(AppModule, { overrides: [broadcasts.provider] });
 */
export class FakeBroadcaster {
  /** Each broadcast so far, as clients would have got it. */
  readonly sent: BroadcastMessage[] = [];
  /** The channel of each `recheck()`; `undefined` stands for all. */
  readonly rechecked: (string | undefined)[] = [];
  /** For `overrides`. */
  readonly provider: Provider;

  constructor() {
    const relay: Relay = {
      join: () => {},
      listening: () => {},
      publish: (message) => void this.sent.push(message),
      recheck: (channel) => void this.rechecked.push(channel),
      close: () => {},
    };
    this.provider = { provide: RELAY, useValue: relay };
  }

  assertSent<Payload>(channel: string, event: string, matches?: (payload: Payload) => boolean): void {
    if (this.#has(channel, event, matches)) return;
    this.#fail(`Expected '${event}' on '${channel}'${matches ? ' with such a payload' : ''}`);
  }

  assertNotSent<Payload>(channel: string, event: string, matches?: (payload: Payload) => boolean): void {
    if (this.#has(channel, event, matches)) this.#fail(`Expected no '${event}' on '${channel}'`);
  }

  assertNothingSent(): void {
    if (this.sent.length > 0) this.#fail('Expected no broadcast');
  }

  reset(): void {
    this.sent.length = this.rechecked.length = 0;
  }

  #has<Payload>(channel: string, event: string, matches: (payload: Payload) => boolean = () => true): boolean {
    return this.sent.some(
      (sent) => sent.channel === channel && sent.event === event && matches(sent.payload as Payload),
    );
  }

  #fail(expectation: string): never {
    const found = this.sent.map(({ channel, event }) => `'${event}' on '${channel}'`).join(', ') || 'nothing';
    throw new AssertionError({ message: `${expectation}. Sent: ${found}.` });
  }
}
