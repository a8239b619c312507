import { Environment } from '../../../core/config/environment.js';
import { Inject, Injectable } from '../../../core/injection/decorators.js';
import { configureAsync, type AsyncOptions } from '../../../core/modules/configurable.js';
import { FrameworkModule, type DynamicModule } from '../../../core/modules/module.decorator.js';
import { Urls } from '../../../http/routing/urls.js';
import { Views } from '../../../views/views.js';
import { SITE_OPTIONS, type Site, type SiteOptions } from './site.js';
import { StylesheetController } from './stylesheet.controller.js';
import { Stylesheet } from './stylesheet.js';

const LINKED_ROUTES = ['login', 'register', 'logout', 'dashboard', 'teams', 'profile'];

@Injectable()
class SiteProp {
  constructor(
    @Inject(SITE_OPTIONS) private readonly options: SiteOptions,
    private readonly stylesheet: Stylesheet,
    private readonly environment: Environment,
    private readonly urls: Urls,
    private readonly views: Views,
  ) {}

  onModuleInit(): void {
    this.views.share(async ({ request }) => ({ site: await this.#site(request.baseUrl + request.path) }));
  }

  async #site(path: string): Promise<Site> {
    const { options, stylesheet, urls } = this;
    const routes = LINKED_ROUTES.filter((name) => urls.has(name));
    return {
      name: options.name ?? this.environment.get('APP_NAME') ?? 'Postern',
      classes: stylesheet.theme.classes,
      stylesheet: urls.route('theme.stylesheet', { v: (await stylesheet.load()).version }),
      path,
      navigation: options.navigation ?? [],
      links: Object.fromEntries(routes.map((name) => [name, urls.route(name)])),
    };
  }
}

/** Serves the theme's stylesheet, and gives every view the prop `site`. */
@FrameworkModule({ controllers: [StylesheetController], providers: [Stylesheet, SiteProp] })
export class SiteModule {
  static forRootAsync(options: AsyncOptions<SiteOptions>): DynamicModule {
    return configureAsync(SiteModule, SITE_OPTIONS, options);
  }
}
