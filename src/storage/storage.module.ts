import { Deferred, Provides } from '../core/injection/decorators.js';
import { ModuleRef } from '../core/injection/module-ref.js';
import { ServiceProvider } from '../core/injection/service-provider.js';
import { configure, configureAsync, type AsyncOptions } from '../core/modules/configurable.js';
import { FrameworkModule, type DynamicModule } from '../core/modules/module.decorator.js';
import { Urls } from '../http/routing/urls.js';
import { StoragePlugin } from './serving/storage.plugin.js';
import {
  settingsFrom,
  STORAGE_OPTIONS,
  STORAGE_SETTINGS,
  type StorageOptions,
  type StorageSettings,
} from './storage-options.js';
import { Storage } from './storage.js';

@Deferred()
@Provides(Storage)
class StorageProvider extends ServiceProvider {
  override register(): void {
    this.provide({
      provide: Storage,
      inject: [STORAGE_SETTINGS, ModuleRef, Urls],
      useFactory: (settings: StorageSettings, module: ModuleRef, urls: Urls) => new Storage(settings, module, urls),
    });
  }

  override async shutdown(): Promise<void> {
    await this.existing(Storage)?.close();
  }
}

/** Provides `Storage`, and serves the URLs of local disks. */
@FrameworkModule({
  providers: [
    { provide: STORAGE_SETTINGS, inject: [STORAGE_OPTIONS], useFactory: settingsFrom },
    StorageProvider,
    StoragePlugin,
  ],
  exports: [Storage],
})
export class StorageModule {
  static forRoot(options: StorageOptions = {}): DynamicModule {
    return configure(StorageModule, STORAGE_OPTIONS, options);
  }

  static forRootAsync(options: AsyncOptions<StorageOptions>): DynamicModule {
    return configureAsync(StorageModule, STORAGE_OPTIONS, options);
  }
}
