import { join } from 'node:path';
import { Module, StateModule } from 'postern';
import { BroadcastModule, redisBroadcast } from 'postern/broadcast';
import { MailModule, smtpMail } from 'postern/mail';
import { bullmqQueue, databaseQueue, QueueModule } from 'postern/queue';
import { redisState } from 'postern/redis';
import { localDisk, StorageModule } from 'postern/storage';
import { BlogConfig } from './blog.config.js';
import { postChannel } from './posts/post.channel.js';

function fromConfig<T>(useFactory: (config: BlogConfig) => T) {
  return { inject: [BlogConfig], useFactory };
}

/** None of these loads a driver or opens a connection before it is used. */
@Module({
  imports: [
    StateModule.forRootAsync(fromConfig(({ redis }) => ({ store: redis && redisState(redis) }))),
    QueueModule.forRootAsync(
      fromConfig(({ queueDriver, queueLease, redis }) => ({
        driver: queueDriver === 'redis' ? bullmqQueue(redis) : databaseQueue(),
        workInServer: true,
        worker: { lease: queueLease },
      })),
    ),
    MailModule.forRootAsync(
      fromConfig(({ mailUrl, mailFrom }) => ({ from: mailFrom, transport: mailUrl ? smtpMail(mailUrl) : undefined })),
    ),
    StorageModule.forRootAsync(
      fromConfig(({ storagePath }) => ({
        disks: { public: localDisk({ root: join(storagePath, 'public'), public: true }) },
      })),
    ),
    BroadcastModule.forRootAsync(
      fromConfig(({ redis }) => ({ channels: [postChannel], driver: redis && redisBroadcast(redis) })),
    ),
  ],
})
export class ServicesModule {}
