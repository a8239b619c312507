import { Public } from '../../../auth/routes/guard.decorator.js';
import { Controller, Get } from '../../../http/decorators/controller.js';
import { Ctx } from '../../../http/decorators/parameters.js';
import { RequestContext } from '../../../http/request-context.js';
import { Stylesheet } from './stylesheet.js';

@Controller({ prefix: false })
export class StylesheetController {
  constructor(private readonly stylesheet: Stylesheet) {}

  @Get('assets/theme.css', { name: 'theme.stylesheet' })
  @Public()
  async show(@Ctx() context: RequestContext): Promise<void> {
    const { request, response } = context;
    const { css, gzipped, version } = await this.stylesheet.load();
    // During a deployment an old process may be asked for the new version, and its answer must not be kept as that.
    response.setHeader(
      'Cache-Control',
      request.query.v === version ? 'public, max-age=31536000, immutable' : 'no-cache',
    );
    response.setHeader('ETag', `W/"${version}"`).vary('Accept-Encoding');
    if (request.fresh) return context.send({ status: 304 });
    const compressed = request.acceptsEncodings('gzip') !== false;
    if (compressed) response.setHeader('Content-Encoding', 'gzip');
    return context.send({ status: 200, type: 'text/css; charset=utf-8', body: compressed ? gzipped : css });
  }
}
