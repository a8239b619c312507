interface Field {
  name: string;
  min: number;
  max: number;
  /** Names, and croner's marks for last, weekday and "both days must match". */
  words?: RegExp;
}

const FIELDS: readonly Field[] = [
  { name: 'second', min: 0, max: 59 },
  { name: 'minute', min: 0, max: 59 },
  { name: 'hour', min: 0, max: 23 },
  { name: 'day of the month', min: 1, max: 31, words: /[lw]/gi },
  { name: 'month', min: 1, max: 12, words: /jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec/gi },
  { name: 'day of the week', min: 0, max: 7, words: /sun|mon|tue|wed|thu|fri|sat|l|^\+/gi },
  { name: 'year', min: 1, max: 9999 },
];

function fits(text: string, { min, max, words }: Field): boolean {
  return text.split(',').every((part) => {
    const match = /^(?:[*?]|(\d*)(?:-(\d*))?)(?:\/(\d+))?(?:#\d?)?$/.exec(words ? part.replace(words, '') : part);
    if (!part || !match) return false;
    const [from, to, step] = match.slice(1).map((digits) => (digits ? Number(digits) : undefined));
    const inRange = [from, to].every((value) => value === undefined || (value >= min && value <= max));
    return inRange && (from ?? min) <= (to ?? max) && step !== 0 && (step ?? 1) <= max + 1;
  });
}

/**
 * Finds the common mistakes in a cron expression, so that every process can refuse them at boot without loading
 * croner. Croner has the last word, when the scheduler starts.
 */
export function cronMistake(expression: string): string | undefined {
  if (typeof expression !== 'string') return 'it is not text';
  const parts = expression.trim().split(/\s+/);
  if (/^@(yearly|annually|monthly|weekly|daily|midnight|hourly)$/i.test(parts.join(' '))) return undefined;
  if (parts.length < 5 || parts.length > 7) return 'it needs five fields, or six with seconds first';
  const fields = FIELDS.slice(parts.length === 5 ? 1 : 0);
  const wrong = parts.findIndex((part, index) => !fits(part, fields[index]!));
  return wrong < 0 ? undefined : `'${parts[wrong]}' is not a valid ${fields[wrong]!.name}`;
}
