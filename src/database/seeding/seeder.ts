import { currentFrame } from '../../core/context/frame.js';
import { Injectable } from '../../core/injection/decorators.js';
import type { Class } from '../../core/injection/token.js';
import { Kernel } from '../../core/kernel.js';
import { Database } from '../database.js';

/** Fills the database. Its constructor is injected as a provider's is, and no module needs to list it. */
export interface Seeder {
  run(): unknown;
}

/** Runs seeders. */
@Injectable()
export class Seeders {
  readonly #kernel: Kernel;

  /** @internal */
  constructor(
    private readonly db: Database,
    kernel: Kernel,
  ) {
    this.#kernel = kernel;
  }

  /** Runs them in order and in one transaction, so a failure leaves nothing behind. A seeder may call this too. */
  async run(seeders: Class<Seeder> | readonly Class<Seeder>[], options: { connection?: string } = {}): Promise<void> {
    const { root } = this.#kernel.main;
    const handles = [seeders].flat().map((seeder) => root.adopt(seeder));
    const seed = (): Promise<void> =>
      this.db.transaction(async () => {
        for (const handle of handles) await (await handle.get()).run();
      }, options);
    // A new context would leave the transaction of the seeder that calls.
    await (currentFrame()?.kernel === this.#kernel && currentFrame()?.context
      ? seed()
      : this.#kernel.runInContext(seed));
  }
}
