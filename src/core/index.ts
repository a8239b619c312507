export { AppKey } from './config/app-key.js';
export { ConfigModule } from './config/config.module.js';
export { defineConfig } from './config/define-config.js';
export { env } from './config/env.js';
export { Environment } from './config/environment.js';
export { ContextKey, currentContext, type Context } from './context/context.js';
export type { Duration } from './duration.js';
export { EventBus } from './events/event-bus.js';
export { OnEvent } from './events/on-event.decorator.js';
export { Deferred, Inject, Injectable, InjectLazy, Optional, Provides } from './injection/decorators.js';
export { ModuleRef } from './injection/module-ref.js';
export { Scope, type Lazy, type Provider } from './injection/provider.js';
export { ServiceProvider } from './injection/service-provider.js';
export { InjectionToken, type Class, type Token } from './injection/token.js';
export type {
  BeforeApplicationShutdown,
  OnApplicationBootstrap,
  OnApplicationShutdown,
  OnModuleDestroy,
  OnModuleInit,
} from './lifecycle.js';
export { Logger } from './logging/logger.js';
export { LoggingModule, type LoggingOptions } from './logging/logging.module.js';
export type { AsyncOptions } from './modules/configurable.js';
export { lazyModule } from './modules/lazy-module.js';
export { Global, Module, type DynamicModule } from './modules/module.decorator.js';
export { PosternError } from './postern-error.js';
export { memoryState } from './state/memory-state.js';
export type { StateDriver, StateStore } from './state/state-store.js';
export { StateModule, type StateOptions } from './state/state.module.js';
export { Encrypter } from './crypto/encrypter.js';
export { Signer } from './crypto/signer.js';
