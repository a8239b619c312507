import { createHash } from 'node:crypto';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { Inject, Injectable } from '../../../core/injection/decorators.js';
import { once } from '../../../core/once.js';
import { SITE_OPTIONS, type SiteOptions } from './site.js';
import type { Theme } from './theme.js';
import { tailwindTheme } from './themes.js';

interface Loaded {
  css: string;
  gzipped: Uint8Array;
  version: string;
}

/** The theme's CSS, read on first use. */
@Injectable()
export class Stylesheet {
  readonly theme: Theme;
  readonly load = once(async (): Promise<Loaded> => {
    const css = await this.theme.stylesheet();
    const version = createHash('sha256').update(css).digest('hex').slice(0, 16);
    return { css, version, gzipped: await promisify(gzip)(css) };
  });

  constructor(@Inject(SITE_OPTIONS) options: SiteOptions) {
    this.theme = options.theme ?? tailwindTheme();
  }
}
