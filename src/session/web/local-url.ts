import type { Request } from 'express';

const MAX_LENGTH = 2048;

/** `url` if it is a path that no browser could take for another host, as it would `//host` or `/\host`. */
export function localPath(url: unknown): string | undefined {
  if (typeof url !== 'string' || url.length > MAX_LENGTH || !/^\/(?![/\\])[ -~\u0080-\uffff]*$/.test(url)) return;
  const { pathname, search, hash } = new URL(url, 'http://localhost');
  return pathname.startsWith('//') ? undefined : pathname + search + hash;
}

/** The path of the `Referer`, if that is a page on the host that was asked. */
export function refererPath({ headers: { referer }, host }: Request): string | undefined {
  if (referer === undefined || !URL.canParse(referer)) return localPath(referer);
  const url = new URL(referer);
  return url.host === host ? localPath(url.pathname + url.search) : undefined;
}
