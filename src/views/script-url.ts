export const URL_ATTRIBUTES = ['href', 'src', 'action', 'formaction', 'xlink:href', 'data'];

export const BLOCKED_URL = 'about:blank#blocked';

/** Whether a browser would run `url`. It skips leading control characters, and tabs and line breaks anywhere. */
export function isScriptUrl(url: string): boolean {
  return /^[^!-\uffff]*javascript:/i.test(url.replace(/[\t\n\r]/g, ''));
}
