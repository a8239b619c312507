import { Environment } from '../core/config/environment.js';
import { Inject, Injectable } from '../core/injection/decorators.js';
import { ModuleRef } from '../core/injection/module-ref.js';
import { PosternError } from '../core/postern-error.js';
import { Queue, type DispatchOptions } from '../queue/queue.js';
import { MailComposer } from './mail-composer.js';
import { MailDelivery, type SentMail } from './mail-delivery.js';
import { MAIL_OPTIONS, type MailOptions } from './mail-options.js';
import type { Mailable, MailMessage, Recipients } from './mailable.js';
import { SendMailJob, toStoredMail } from './send-mail.job.js';

/** Sends mail, now or through the queue. */
@Injectable()
export class Mailer {
  readonly #composer: MailComposer;
  readonly #module: ModuleRef;
  readonly #queueName: string | undefined;
  readonly #hasKey: boolean;

  /** @internal */
  constructor(
    composer: MailComposer,
    module: ModuleRef,
    environment: Environment,
    @Inject(MAIL_OPTIONS) options: MailOptions,
  ) {
    this.#composer = composer;
    this.#module = module;
    this.#queueName = options.queue;
    this.#hasKey = environment.get('APP_KEY') !== undefined;
  }

  /** Resolves once the transport has taken the mail. `recipients` replace the mail's own, field by field. */
  async send(mail: Mailable | MailMessage, recipients: Recipients = {}): Promise<SentMail> {
    const outgoing = await this.#composer.compose(mail, recipients);
    return (await this.#module.make(MailDelivery)).deliver(outgoing);
  }

  /** Renders the mail now and leaves the sending to a job: inside a transaction, after its commit. Resolves to the job's id. */
  async queue(mail: Mailable | MailMessage, options: Recipients & DispatchOptions = {}): Promise<string> {
    const outgoing = await this.#composer.compose(mail, options);
    if (!this.#module.has(Queue)) {
      throw new PosternError('E_MAIL_NO_QUEUE', 'mailer.queue() needs a queue. Import QueueModule.forRoot().');
    }
    // Mail carries reset links, which a copy of the queue must not give away.
    const { delay, afterCommit, queue = this.#queueName, encrypted = this.#hasKey } = options;
    const jobs = await this.#module.make(Queue);
    return jobs.dispatch(SendMailJob, toStoredMail(outgoing), { delay, afterCommit, queue, encrypted });
  }
}
