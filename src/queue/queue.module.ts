import type { Server } from 'node:http';
import { Deferred, Inject, Injectable, Provides } from '../core/injection/decorators.js';
import { ModuleRef } from '../core/injection/module-ref.js';
import { ServiceProvider } from '../core/injection/service-provider.js';
import { Logger } from '../core/logging/logger.js';
import { configure, configureAsync, type AsyncOptions } from '../core/modules/configurable.js';
import { FrameworkModule, type DynamicModule } from '../core/modules/module.decorator.js';
import { HttpPlugin } from '../http/http-plugin.js';
import { syncQueue } from './drivers/sync.js';
import { FailedJobs } from './failed-jobs.js';
import { JobBodies } from './job-bodies.js';
import { JobRegistry } from './job-registry.js';
import { JobRunner } from './job-runner.js';
import { JobSender } from './job-sender.js';
import { QUEUE_BACKEND } from './queue-backend.js';
import { checkQueueOptions, QUEUE_OPTIONS, type QueueOptions } from './queue-options.js';
import { QueueWorker } from './queue-worker.js';
import { Queue } from './queue.js';

@Deferred()
@Provides(Queue, QueueWorker, FailedJobs)
class QueueProvider extends ServiceProvider {
  override register(): void {
    this.bind(QUEUE_BACKEND, async (module) => ((await module.make(QUEUE_OPTIONS)).driver ?? syncQueue())(module));
    for (const service of [JobBodies, JobRunner, JobSender, Queue, QueueWorker, FailedJobs]) this.provide(service);
  }
}

/** Built at boot, so that a mistake in the options or two jobs of one name stop it. It makes no driver. */
@Injectable()
class QueuePlugin extends HttpPlugin {
  constructor(
    @Inject(QUEUE_OPTIONS) private readonly options: QueueOptions,
    private readonly module: ModuleRef,
    private readonly logger: Logger,
    _registry: JobRegistry,
  ) {
    super();
  }

  async onModuleInit(): Promise<void> {
    checkQueueOptions(this.options);
    await this.options.driver?.declare?.(this.module);
  }

  /** Not at boot, or every command that boots the application would take jobs. */
  override async attach(server: Server): Promise<void> {
    if (!this.options.workInServer || (await this.module.make(QUEUE_BACKEND)).needsNoWorker) return;
    const worker = await this.module.make(QueueWorker);
    server.once('listening', () => {
      worker.run().catch((error: unknown) => this.logger.error({ err: error }, 'The queue worker stopped'));
    });
  }
}

/** Provides `Queue`, `QueueWorker` and `FailedJobs` to the whole application. */
@FrameworkModule({ providers: [QueueProvider, JobRegistry, QueuePlugin], exports: [Queue, QueueWorker, FailedJobs] })
export class QueueModule {
  static forRoot(options: QueueOptions = {}): DynamicModule {
    return configure(QueueModule, QUEUE_OPTIONS, options);
  }

  static forRootAsync(options: AsyncOptions<QueueOptions>): DynamicModule {
    return configureAsync(QueueModule, QUEUE_OPTIONS, options);
  }
}
