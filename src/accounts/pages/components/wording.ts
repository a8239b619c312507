// The server does not know the reader's time zone.
const DAY = new Intl.DateTimeFormat('en', { dateStyle: 'medium', timeZone: 'UTC' });
const TIME = new Intl.DateTimeFormat('en', { timeStyle: 'short', hourCycle: 'h23', timeZone: 'UTC' });

/** The first that matches counts, since each browser also names those it descends from. */
const BROWSERS = { Edge: /Edg/, Opera: /OPR\//, Firefox: /Firefox|FxiOS/, Chrome: /Chrom|CriOS/, Safari: /Safari/ };
const SYSTEMS = { iOS: /iPhone|iPad/, Android: /Android/, Windows: /Windows/, macOS: /Mac OS/, Linux: /Linux/ };

export function day(date: Date): string {
  return DAY.format(date);
}

export function moment(date: Date): string {
  return `${day(date)}, ${TIME.format(date)} UTC`;
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** Such as "Firefox on Linux". */
export function device(userAgent: string | null): string {
  const [browser = 'Unknown browser', system] = [BROWSERS, SYSTEMS].map(
    (known) => Object.entries(known).find(([, pattern]) => pattern.test(userAgent ?? ''))?.[0],
  );
  return system ? `${browser} on ${system}` : browser;
}
