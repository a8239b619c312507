import { describe, expect, it } from '@jest/globals';
import { EventBus, Injectable, lazyModule, Module, OnEvent } from 'postern';
import { boot } from '../support/app.js';

class OrderEvent {
  constructor(readonly id: number) {}
}
class OrderShipped extends OrderEvent {}

function recorder() {
  const log = [];
  @Injectable()
  class Notifier {
    constructor() {
      log.push('built');
    }
    @OnEvent(OrderShipped) async shipped(event) {
      await new Promise(setImmediate);
      log.push(`shipped ${event.id}`);
    }
    @OnEvent(OrderEvent) any(event) {
      log.push(`any ${event.id}`);
    }
    @OnEvent('cache.cleared') cleared(payload) {
      log.push(payload);
    }
  }
  return { log, Notifier };
}

describe('the event bus', () => {
  it('builds a listener on its first event, and awaits each in turn', async () => {
    const { log, Notifier } = recorder();
    const events = await (await boot({ providers: [Notifier] })).make(EventBus);
    await events.emit('unheard');
    expect(log).toEqual([]);
    await events.emit(new OrderShipped(1));
    await events.emit(new OrderEvent(2));
    await events.emit('cache.cleared', 'payload');
    expect(log).toEqual(['built', 'shipped 1', 'any 1', 'any 2', 'payload']);
  });

  it('runs every listener although one fails, then rejects', async () => {
    const events = await (await boot({})).make(EventBus);
    const heard = [];
    const stop = events.on('x', () => Promise.reject(new Error('first')));
    events.on('x', (payload) => heard.push(payload));
    await expect(events.emit('x', 1)).rejects.toThrow('first');
    stop();
    await events.emit('x', 2);
    expect(heard).toEqual([1, 2]);
  });

  it("reaches a lazy module's listeners once it has loaded", async () => {
    const { log, Notifier } = recorder();
    @Module({ providers: [Notifier], exports: [Notifier] })
    class Notifications {}
    const app = await boot({ imports: [lazyModule(async () => Notifications, { provides: [Notifier] })] });
    const events = await app.make(EventBus);
    expect(events.hasListeners(OrderShipped)).toBe(false);
    await app.make(Notifier);
    await events.emit(new OrderEvent(3));
    expect(log).toEqual(['built', 'any 3']);
  });
});
