import { currentFrame, runInFrame, type Frame } from '../context/frame.js';

/** One running build or boot. Attempts know what they wait for, so a deadlock is seen before it happens. */
export class Attempt {
  readonly #waitsFor = new Set<Attempt>();
  #finished = false;

  constructor(readonly name: string) {}

  /** Runs `work` in `frame`, as this attempt. */
  async run<T>(frame: Frame, work: () => Promise<T>): Promise<T> {
    this.join();
    try {
      return await runInFrame({ ...frame, attempt: this }, work);
    } finally {
      this.#finished = true;
      this.#waitsFor.clear();
    }
  }

  /** Records that the caller waits for this attempt. If that would deadlock, returns the circle instead. */
  join(): string[] | undefined {
    const caller = currentFrame()?.attempt;
    if (!caller || caller.#finished) return undefined;
    const circle = this.#pathTo(caller, new Set());
    if (!circle) caller.#waitsFor.add(this);
    return circle && [...circle, this.name];
  }

  #pathTo(goal: Attempt, seen: Set<Attempt>): string[] | undefined {
    if (this === goal) return [this.name];
    if (seen.has(this)) return undefined;
    seen.add(this);
    for (const next of this.#waitsFor) {
      const rest = next.#pathTo(goal, seen);
      if (rest) return [this.name, ...rest];
    }
    return undefined;
  }
}
