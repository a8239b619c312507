import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { loadPeer } from '../../../core/optional-peer.js';
import { bootstrapClasses } from '../classes/bootstrap.js';
import { tailwindClasses } from '../classes/tailwind.js';
import type { Theme, ThemeOptions } from './theme.js';

/** Tailwind's utility classes, with a stylesheet that holds those of the built-in pages. It needs no package. */
export function tailwindTheme({ classes, stylesheet }: ThemeOptions = {}): Theme {
  return {
    classes: { ...tailwindClasses, ...classes },
    stylesheet: stylesheet ?? (async () => (await import('./tailwind.generated.js')).css),
  };
}

/** Bootstrap's classes and its whole stylesheet. It needs the package bootstrap. */
export function bootstrapTheme({ classes, stylesheet }: ThemeOptions = {}): Theme {
  return { classes: { ...bootstrapClasses, ...classes }, stylesheet: stylesheet ?? readBootstrap };
}

async function readBootstrap(): Promise<string> {
  const css = await loadPeer('bootstrap', 'The Bootstrap theme', async () =>
    readFile(createRequire(import.meta.url).resolve('bootstrap/dist/css/bootstrap.min.css'), 'utf8'),
  );
  // The source map is not served.
  return css.replace(/\/\*# sourceMappingURL=\S+ \*\//, '');
}
