import { parseSetCookie } from 'cookie';

/** Applies a response's `Set-Cookie` lines. Values stay as they were sent. */
export function keepCookies(cookies: Map<string, string>, lines: unknown): void {
  for (const line of [lines ?? []].flat()) {
    const { name, value = '', maxAge, expires } = parseSetCookie(String(line), { decode: (text) => text });
    const expired = maxAge === undefined ? expires !== undefined && expires.getTime() <= Date.now() : maxAge <= 0;
    if (expired) cookies.delete(name);
    else cookies.set(name, value);
  }
}

export function cookieHeader(cookies: ReadonlyMap<string, string>): string {
  return [...cookies].map((pair) => pair.join('=')).join('; ');
}
