import { AsyncLocalStorage } from 'node:async_hooks';
import type { Attempt } from '../injection/attempt.js';
import type { Kernel } from '../kernel.js';
import type { Context } from './context.js';

/** Everything that follows a chain of calls. One storage holds it all, since each further one slows every promise. */
export interface Frame {
  readonly kernel?: Kernel;
  readonly context?: Context;
  readonly values?: ReadonlyMap<object, unknown>;
  readonly attempt?: Attempt;
}

const storage = new AsyncLocalStorage<Frame>();

export function currentFrame(): Frame | undefined {
  return storage.getStore();
}

export function runInFrame<T>(frame: Frame, work: () => T): T {
  return storage.run(frame, work);
}

/** Runs `work` outside the current request and transaction: for pools, timers and sockets that outlive them. */
export function detached<T>(work: () => T): T {
  return storage.run({ kernel: storage.getStore()?.kernel }, work);
}
