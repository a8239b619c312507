import { configureAsync, type AsyncOptions } from '../core/modules/configurable.js';
import { FrameworkModule, type DynamicModule } from '../core/modules/module.decorator.js';
import { API_OPTIONS, type ApiOptions } from './api-options.js';
import { ApiPlugin } from './api.plugin.js';
import { BuiltInController } from './built-in.controller.js';
import { OpenApi } from './openapi/openapi.js';
import { Metrics } from './operations/metrics.js';
import { Readiness } from './operations/readiness.js';
import { RequestObserver } from './operations/request-observer.js';

/** Adds versioning, error mapping, the OpenAPI description and the routes for operations. */
@FrameworkModule({
  controllers: [BuiltInController],
  providers: [ApiPlugin, RequestObserver, OpenApi, Metrics, Readiness],
  exports: [OpenApi, Metrics],
})
export class ApiModule {
  static forRoot(options: ApiOptions = {}): DynamicModule {
    return ApiModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(options: AsyncOptions<ApiOptions>): DynamicModule {
    return configureAsync(ApiModule, API_OPTIONS, options);
  }
}
