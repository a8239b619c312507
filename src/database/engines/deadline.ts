/** Rejects when `work` has not settled in time. The work itself goes on. */
export function withDeadline<T>(work: Promise<T>, milliseconds: number): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`No answer within ${milliseconds} ms.`)), milliseconds);
    void work.then(resolve, reject).then(() => clearTimeout(timer));
  });
}
