import { Gate } from '../authorization/gate.js';
import { Deferred, Provides } from '../core/injection/decorators.js';
import { ModuleRef } from '../core/injection/module-ref.js';
import { ServiceProvider } from '../core/injection/service-provider.js';
import { Kernel } from '../core/kernel.js';
import { configure, configureAsync, type AsyncOptions } from '../core/modules/configurable.js';
import { FrameworkModule, type DynamicModule } from '../core/modules/module.decorator.js';
import { Serializer } from '../http/responses/serializer.js';
import {
  BROADCAST_OPTIONS,
  BROADCAST_SETTINGS,
  settingsFrom,
  type BroadcastOptions,
  type BroadcastSettings,
} from './broadcast-options.js';
import { Broadcaster } from './broadcaster.js';
import { ChannelAccess } from './channels/channel-access.js';
import { RELAY, type Relay } from './relay.js';
import { BroadcastPlugin } from './server/broadcast.plugin.js';
import { SocketServer } from './server/socket-server.js';

@Deferred()
@Provides(Broadcaster)
class BroadcastProvider extends ServiceProvider {
  #relay?: Relay;

  override register(): void {
    this.provide({
      provide: RELAY,
      inject: [BROADCAST_SETTINGS, ModuleRef],
      useFactory: async ({ driver }: BroadcastSettings, module: ModuleRef) => (this.#relay = await driver.open(module)),
    });
    this.provide({
      provide: Broadcaster,
      // Building the gate gives the serializer the policies' field rules, which a worker may not have needed yet.
      inject: [BROADCAST_SETTINGS, RELAY, Serializer, Kernel, Gate],
      useFactory: ({ channels }: BroadcastSettings, relay: Relay, serializer: Serializer, kernel: Kernel) =>
        new Broadcaster(channels, relay, serializer, kernel),
    });
    this.bind(SocketServer, (module) => SocketServer.start(module));
  }

  override async shutdown(): Promise<void> {
    await this.#relay?.close();
  }
}

/** Provides `Broadcaster`, and lets socket.io clients subscribe to the declared channels. */
@FrameworkModule({
  providers: [
    { provide: BROADCAST_SETTINGS, inject: [BROADCAST_OPTIONS], useFactory: settingsFrom },
    BroadcastProvider,
    ChannelAccess,
    BroadcastPlugin,
  ],
  exports: [Broadcaster],
})
export class BroadcastModule {
  static forRoot(options: BroadcastOptions = {}): DynamicModule {
    return configure(BroadcastModule, BROADCAST_OPTIONS, options);
  }

  static forRootAsync(options: AsyncOptions<BroadcastOptions>): DynamicModule {
    return configureAsync(BroadcastModule, BROADCAST_OPTIONS, options);
  }
}
