import { Deferred, Inject, Provides } from '../core/injection/decorators.js';
import { ServiceProvider } from '../core/injection/service-provider.js';
import { configure, configureAsync, type AsyncOptions } from '../core/modules/configurable.js';
import { FrameworkModule, type DynamicModule } from '../core/modules/module.decorator.js';
import { MailComposer } from './mail-composer.js';
import { MailDelivery } from './mail-delivery.js';
import { checkMailOptions, MAIL_OPTIONS, type MailOptions } from './mail-options.js';
import { MAIL_TRANSPORT } from './mail-transport.js';
import { Mailer } from './mailer.js';
import { SendMailJob } from './send-mail.job.js';
import { logMail } from './transports/log.js';

@Deferred()
@Provides(Mailer)
class MailProvider extends ServiceProvider {
  override register(): void {
    this.bind(MAIL_TRANSPORT, async (module) => ((await module.make(MAIL_OPTIONS)).transport ?? logMail())(module));
    for (const service of [MailComposer, MailDelivery, SendMailJob, Mailer]) this.provide(service);
  }
}

/** Stops the boot on a mistake in the options, without making the transport. */
class MailOptionsCheck {
  constructor(@Inject(MAIL_OPTIONS) private readonly options: MailOptions) {}

  onModuleInit(): void {
    checkMailOptions(this.options);
  }
}

/** Provides `Mailer` to the whole application. */
@FrameworkModule({ providers: [MailProvider, MailOptionsCheck], exports: [Mailer] })
export class MailModule {
  static forRoot(options: MailOptions = {}): DynamicModule {
    return configure(MailModule, MAIL_OPTIONS, options);
  }

  static forRootAsync(options: AsyncOptions<MailOptions>): DynamicModule {
    return configureAsync(MailModule, MAIL_OPTIONS, options);
  }
}
