/** An error with a stable `code`. Its message starts with the code and says how to fix the problem. */
export class PosternError extends Error {
  constructor(
    readonly code: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(`${code}: ${message}`, options);
    this.name = new.target.name;
  }
}

/** Throws every problem at once, under the code of the first. */
export function throwAll(problems: readonly unknown[]): void {
  const [first] = problems;
  if (problems.length === 0) return;
  if (problems.length === 1 || !(first instanceof PosternError)) throw first;
  const messages = new Set(problems.map((problem) => (problem as Error).message));
  throw new PosternError(first.code, [...messages].join('\n\n').slice(first.code.length + 2));
}
