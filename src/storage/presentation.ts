import { posix } from 'node:path';
import { encodeStrictly } from './file-path.js';

/** The types that a browser may show in place. None of them can run script on the site that serves it. */
const INLINE_TYPES = new Map([
  ...['apng', 'avif', 'bmp', 'gif', 'heic', 'jpeg', 'png', 'tiff', 'webp'].map(
    (extension) => [extension, `image/${extension}`] as const,
  ),
  ...Object.entries({
    jpg: 'image/jpeg',
    tif: 'image/tiff',
    ico: 'image/x-icon',
    mp4: 'video/mp4',
    mov: 'video/quicktime',
    ogv: 'video/ogg',
    webm: 'video/webm',
    aac: 'audio/aac',
    flac: 'audio/flac',
    m4a: 'audio/mp4',
    mp3: 'audio/mpeg',
    ogg: 'audio/ogg',
    opus: 'audio/ogg',
    wav: 'audio/wav',
    woff: 'font/woff',
    woff2: 'font/woff2',
    pdf: 'application/pdf',
    json: 'application/json',
    txt: 'text/plain; charset=utf-8',
    vtt: 'text/vtt; charset=utf-8',
  }),
]);

/** An SVG needs its type to show in an `<img>`, where it runs no script. Opened by itself, it is downloaded. */
const DOWNLOAD_TYPES = new Map([
  ['svg', 'image/svg+xml'],
  ['csv', 'text/csv; charset=utf-8'],
  ['zip', 'application/zip'],
]);

export interface Presentation {
  type: string;
  disposition: string;
}

function attachment(filename: string): string {
  const name = filename.replace(/[/\\\p{Cc}\p{Cs}]/gu, '_');
  return `attachment; filename="${name.replace(/[^\w .-]/g, '_')}"; filename*=UTF-8''${encodeStrictly(name)}`;
}

/** How a browser is told to treat a file. Pages, scripts and unknown types are mere bytes to download. */
export function presentationOf(path: string, filename?: string): Presentation {
  const extension = posix.extname(path).slice(1).toLowerCase();
  const inline = INLINE_TYPES.get(extension);
  return {
    type: inline ?? DOWNLOAD_TYPES.get(extension) ?? 'application/octet-stream',
    disposition: filename !== undefined ? attachment(filename) : inline ? 'inline' : 'attachment',
  };
}
