/** The key of a holder or a team. */
export type Key = string | number | bigint;

/** Whether every database stores this text, and stores it unchanged. */
export function isStorable(text: unknown, length = 255): text is string {
  return typeof text === 'string' && text !== '' && text.length <= length && !/[\0\p{Surrogate}]/u.test(text);
}

/** The one spelling of a key, or `undefined` for a value that cannot be one. */
export function keyText(value: unknown, length?: number): string | undefined {
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return String(value);
  return isStorable(value, length) ? value : undefined;
}

/** Splits a list so that no statement has more parameters than a database takes. */
export function inBatches<T>(items: readonly T[], size = 500): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));
}
