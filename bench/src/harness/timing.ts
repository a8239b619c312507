import { median, ROUNDS } from './report.js';

/** A task that runs its work `times` times, in a loop of its own so that no two share a call site. */
export interface Timed {
  times: number;
  run(times: number): Promise<void>;
}

async function microseconds({ times, run }: Timed): Promise<number> {
  const start = performance.now();
  await run(times);
  return ((performance.now() - start) * 1000) / times;
}

/** The time of `first` over that of `second`, from short turns that alternate. A first third of them only warms up. */
export async function compareTimes(
  first: Timed,
  second: Timed,
  count = ROUNDS * 3,
): Promise<{ ratios: number[]; note: string }> {
  const turns: [number, number][] = [];
  for (let turn = -Math.ceil(count / 2); turn < count; turn++) {
    const times: [number, number] = [await microseconds(first), await microseconds(second)];
    if (turn >= 0) turns.push(times);
  }
  const middle = (side: 0 | 1): string => median(turns.map((turn) => turn[side])).toPrecision(3);
  return { ratios: turns.map(([a, b]) => a / b), note: `${Number(middle(0))} against ${Number(middle(1))} µs` };
}
