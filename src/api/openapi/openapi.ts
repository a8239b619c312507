import { Inject, Injectable } from '../../core/injection/decorators.js';
import { Kernel } from '../../core/kernel.js';
import { PosternError } from '../../core/postern-error.js';
import { HTTP_OPTIONS } from '../../http/http.module.js';
import type { Route } from '../../http/routing/route.js';
import { Router } from '../../http/routing/router.js';
import { API_OPTIONS, type ApiOptions } from '../api-options.js';
import { ApiPlugin, BUILT_IN } from '../api.plugin.js';

type Objects = Record<string, Record<string, unknown>>;

export interface OpenApiDocument {
  openapi: string;
  info: { title: string; version: string; description?: string };
  servers: { url: string }[];
  paths: Record<string, Objects>;
  components: { schemas: Objects; securitySchemes: Objects };
}

/** Describes the application's routes as OpenAPI 3.1. */
@Injectable()
export class OpenApi {
  readonly #options: ApiOptions;
  readonly #kernel: Kernel;
  readonly #written = new Map<string | undefined, string>();

  /** @internal */
  constructor(@Inject(API_OPTIONS) options: ApiOptions, kernel: Kernel) {
    this.#options = options;
    this.#kernel = kernel;
  }

  /**
   * It imports lazy modules, but starts none and opens no connection. Without `version` it covers all versions,
   * or the default one where the `Accept` header chooses.
   */
  async document({ version }: { version?: string } = {}): Promise<OpenApiDocument> {
    const text = this.#written.get(version) ?? JSON.stringify(await this.#kernel.run(() => this.#generate(version)));
    this.#written.set(version, text);
    return JSON.parse(text) as OpenApiDocument;
  }

  async #generate(asked: string | undefined): Promise<OpenApiDocument> {
    const kernel = this.#kernel;
    const { versioning } = await kernel.make(ApiPlugin);
    if (asked !== undefined && !versioning?.versions.includes(asked))
      throw new PosternError(
        'E_INVALID_VERSION',
        `There is no version '${asked}'. Name one of ApiModule's \`versions\`.`,
      );
    // The list grows as nested lazy modules are found.
    for (const entry of kernel.graph.lazy) await entry.check();

    const http = await kernel.make(HTTP_OPTIONS);
    const prefixed = ({ declaration }: Route): boolean => !declaration.ownPrefix || declaration.prefix !== '/';
    const { include = prefixed, description } = this.#options.openapi || {};
    const version = asked ?? (versioning?.byHeader ? versioning.default : undefined);
    const routes = (await kernel.make(Router)).routes.filter(
      (route) =>
        !route.metadata(BUILT_IN) &&
        !versioning?.isReplaced(route) &&
        (version === undefined || (route.declaration.version ?? version) === version) &&
        include(route),
    );

    const { describeRoutes } = await import('./describe-routes.js');
    const label = version ?? versioning?.versions.at(-1) ?? routes[0]?.version ?? 'v1';
    return {
      openapi: '3.1.0',
      info: { title: this.#options.name ?? 'API', version: label, description },
      servers: [{ url: http.url ?? kernel.environment.get('APP_URL') ?? '/' }],
      ...(await describeRoutes(routes, http, versioning?.byHeader ?? false)),
    };
  }
}
