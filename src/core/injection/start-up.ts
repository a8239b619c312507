import type { Kernel } from '../kernel.js';
import type { MaybePromise } from '../maybe-promise.js';
import { Attempt } from './attempt.js';

/** A provider's boot or a lazy module's load: shared by concurrent callers, and tried again after a failure. */
export class StartUp {
  done = false;
  #running?: { attempt: Attempt; result: Promise<void> };

  constructor(
    private readonly name: string,
    private readonly kernel: Kernel,
    private readonly work: () => MaybePromise<void>,
  ) {}

  async run(): Promise<void> {
    if (this.done) return;
    if (this.#running) {
      // The start-up is itself asking, as when boot() resolves its own token.
      if (this.#running.attempt.join()) return;
      return this.#running.result;
    }
    const attempt = new Attempt(this.name);
    // A frame of its own keeps the first caller's request out of the timers and sockets that it starts.
    const result = attempt.run({ kernel: this.kernel }, async () => {
      await Promise.resolve();
      try {
        await this.work();
        this.done = true;
      } finally {
        this.#running = undefined;
      }
    });
    this.#running = { attempt, result };
    return this.kernel.lifecycle.waitBeforeClosing(result);
  }
}
