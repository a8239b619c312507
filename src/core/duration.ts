import { PosternError } from './postern-error.js';

/** A number of seconds (`90`, `'90'`) or a number with a unit: `'250ms'`, `'30s'`, `'5m'`, `'2h'`, `'7d'`, `'1w'`. */
export type Duration = number | string;

const UNITS: Record<string, number> = { ms: 1, s: 1e3, m: 6e4, h: 36e5, d: 864e5, w: 6048e5 };

/** `name` is the option that the duration came from, for the error message. */
export function toMilliseconds(duration: Duration, name = 'The duration'): number {
  const match = /^(\d+(?:\.\d+)?) ?(ms|[smhdw])?$/.exec(String(duration).trim());
  const milliseconds = match ? Math.round(Number(match[1]) * (UNITS[match[2] ?? 's'] ?? NaN)) : NaN;
  if (!Number.isSafeInteger(milliseconds)) {
    throw new PosternError(
      'E_INVALID_DURATION',
      `${name} is ${JSON.stringify(String(duration))}. Give seconds, or a number with ms, s, m, h, d or w, such as '15m'.`,
    );
  }
  return milliseconds;
}
