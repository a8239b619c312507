import { safeEqual } from '../core/crypto/safe-equal.js';
import { Inject } from '../core/injection/decorators.js';
import { createRouteDecorator, SetMetadata } from '../http/decorators/annotations.js';
import { Controller, Get } from '../http/decorators/controller.js';
import { Ctx } from '../http/decorators/parameters.js';
import { Envelope, Header } from '../http/decorators/response.js';
import { ForbiddenException, NotFoundException, ServiceUnavailableException } from '../http/errors/http-exception.js';
import type { RequestContext } from '../http/request-context.js';
import { JSON_TYPE } from '../http/responses/reply.js';
import { joinPaths } from '../http/routing/path.js';
import { Router } from '../http/routing/router.js';
import { API_OPTIONS, builtInPaths, type ApiOptions } from './api-options.js';
import { ApiPlugin, BUILT_IN } from './api.plugin.js';
import { OpenApi } from './openapi/openapi.js';
import { Metrics } from './operations/metrics.js';
import { Readiness } from './operations/readiness.js';

/** Unlike `@Public()`, it asks no guard, which might have to wake a database. */
const Open = createRouteDecorator((route) => void (route.facts.public = true));
const OwnRule = createRouteDecorator((route) => void route.facts.rules.push("ApiModule's metrics option"));

/** Each path follows the one that `builtInPaths` gives for the handler. */
@Controller({ prefix: false })
@SetMetadata(BUILT_IN, true)
export class BuiltInController {
  constructor(@Inject(API_OPTIONS) private readonly options: ApiOptions) {}

  @Get()
  @Open
  index(plugin: ApiPlugin, router: Router): object {
    const served = router.routes.flatMap((route) => (route.metadata(BUILT_IN) ? [] : route.version));
    return { name: this.options.name ?? 'API', versions: plugin.versioning?.versions ?? [...new Set(served)] };
  }

  @Get()
  @Open
  @Envelope(false)
  @Header('Cache-Control', 'no-store')
  live(): object {
    return { status: 'ok' };
  }

  @Get('ready')
  @Open
  @Envelope(false)
  @Header('Cache-Control', 'no-store')
  async ready(readiness: Readiness): Promise<object> {
    if (await readiness.isReady()) return { status: 'ok' };
    throw new ServiceUnavailableException('The application is not ready.', { code: 'E_NOT_READY' });
  }

  @Get()
  @OwnRule
  @Header('Cache-Control', 'no-store')
  async metrics(@Ctx() context: RequestContext, metrics: Metrics): Promise<void> {
    const { token, allow } = this.options.metrics!;
    const bearer = token && safeEqual(context.request.headers.authorization ?? '', `Bearer ${token}`);
    if (!bearer && (await allow?.(context)) !== true) throw new ForbiddenException('The metrics are not public.');
    const { registry } = metrics;
    await context.send({ status: 200, type: registry.contentType, body: await registry.metrics() });
  }

  @Get()
  @Open
  @Header('Cache-Control', 'private, no-cache')
  async document(@Ctx() context: RequestContext, openApi: OpenApi, plugin: ApiPlugin): Promise<void> {
    await this.#admitReader(context);
    const { version } = context.request.query;
    if (version !== undefined && !plugin.versioning?.versions.includes(version as string))
      throw new NotFoundException('This version does not exist.', { code: 'E_UNKNOWN_VERSION' });
    const body = JSON.stringify(await openApi.document({ version: version as string | undefined }));
    await context.send({ status: 200, type: JSON_TYPE, body });
  }

  @Get()
  @Open
  async docs(@Ctx() context: RequestContext): Promise<void> {
    await this.#admitReader(context);
    const { docsPage } = await import('./openapi/swagger-ui.js');
    const { docs, document } = builtInPaths(this.options);
    const at = (path: unknown): string => joinPaths(context.request.baseUrl, path as string);
    await context.send(docsPage(this.options.name ?? 'API', at(docs), at(document)));
  }

  @Get('assets/:file')
  @Open
  @Header('Cache-Control', 'private, max-age=3600')
  async asset(@Ctx() context: RequestContext): Promise<void> {
    await this.#admitReader(context);
    const { docsAsset } = await import('./openapi/swagger-ui.js');
    await context.send(await docsAsset(context.request.params.file as string));
  }

  async #admitReader(context: RequestContext): Promise<void> {
    const { allow } = this.options.openapi || {};
    if (allow && (await allow(context)) !== true) throw new ForbiddenException('The API description is not public.');
  }
}
