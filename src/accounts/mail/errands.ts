import { Injectable } from '../../core/injection/decorators.js';
import { Kernel } from '../../core/kernel.js';
import { AccountMailer } from './account-mailer.js';
import { SecurityNoticeMail } from './account-mails.js';

/** Long enough for a mail server that is well, in milliseconds. */
const PATIENCE = 1000;

/** Mails whose failure or slowness must not be the request's. A failure is logged, and shutdown waits for them. */
@Injectable()
export class Errands {
  readonly #running = new Set<Promise<void>>();

  constructor(
    private readonly kernel: Kernel,
    private readonly mailer: AccountMailer,
  ) {}

  /** The promise never rejects. */
  start(work: () => Promise<unknown>): Promise<void> {
    const errand: Promise<void> = this.kernel
      .runInContext(work)
      .catch((error: unknown) => this.kernel.logger.error({ err: error }, 'An account mail could not be sent'))
      .then(() => void this.#running.delete(errand));
    this.#running.add(errand);
    return errand;
  }

  /** Waits for the work, but not for long. */
  async attempt(work: () => Promise<unknown>): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([this.start(work), new Promise((resolve) => (timer = setTimeout(resolve, PATIENCE)))]);
    clearTimeout(timer);
  }

  notify(to: string, notice: SecurityNoticeMail['notice']): Promise<void> {
    return this.attempt(() => this.mailer.send(new SecurityNoticeMail(to, notice)));
  }

  async beforeApplicationShutdown(): Promise<void> {
    await Promise.all(this.#running);
  }
}
