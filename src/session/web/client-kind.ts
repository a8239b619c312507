import type { Request } from 'express';

export function isSafeMethod({ method }: Request): boolean {
  return method === 'GET' || method === 'HEAD' || method === 'OPTIONS';
}

/** False for a script's call, an image and the like, which a browser marks as such. */
export function isNavigation({ headers, xhr }: Request): boolean {
  return !xhr && (headers['sec-fetch-dest'] ?? 'document') === 'document';
}

/** Whether to answer with pages and redirects. `byDefault` decides for a client that accepts anything. */
export function wantsHtml(request: Request, byDefault: boolean): boolean {
  const { accept = '', 'sec-fetch-dest': destination } = request.headers;
  if (/json/i.test(accept.split(',')[0]!) || request.xhr) return false;
  if (/html/i.test(accept)) return request.accepts(['html', 'json']) === 'html';
  return byDefault && !/json/i.test(accept) && destination !== 'empty' && !request.is(['json', '+json']);
}
