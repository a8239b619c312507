export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);
export const SECONDS = Number(process.env.BENCH_SECONDS ?? 3);

export interface Target {
  atLeast?: number;
  atMost?: number;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[Math.floor((sorted.length - 1) / 2)]! + sorted[Math.floor(sorted.length / 2)]!) / 2;
}

/** Prints the median ratio with its range. A missed target fails the run, after everything has been measured. */
export function report(
  title: string,
  { ratios, note }: { ratios: number[]; note: string },
  { atLeast, atMost }: Target = {},
): void {
  const ratio = median(ratios);
  const met = ratio >= (atLeast ?? -Infinity) && ratio <= (atMost ?? Infinity);
  const bound = atLeast === undefined ? atMost && `at most ${atMost}` : `at least ${atLeast}`;
  const range = `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}`;
  console.log(
    `${title}: ${ratio.toFixed(2)}x (${range})${bound ? `, target ${bound}: ${met ? 'met' : 'MISSED'}` : ''}\n    ${note}`,
  );
  if (!met) process.exitCode = 1;
}
