import { PosternError } from '../core/postern-error.js';
import type { JobDefinition } from './job.js';

const LONGEST_GRACE = 5000;

/**
 * Runs `work` with a signal that aborts at the job's time-out or with one of `causes`, and then rejects with the reason.
 * Aborted work gets a moment to wind up, so that its retry does not start beside it.
 */
export async function runAbortable(
  { name, timeout }: JobDefinition,
  causes: readonly AbortSignal[],
  work: (signal: AbortSignal) => Promise<unknown>,
): Promise<void> {
  for (const cause of causes) cause.throwIfAborted();
  const controller = new AbortController();
  const { signal } = controller;
  const abortWithCause = (event: Event): void => controller.abort((event.target as AbortSignal).reason);
  for (const cause of causes) cause.addEventListener('abort', abortWithCause);

  let timer = setTimeout(() => {
    const message = `The job '${name}' took longer than ${timeout} ms. Give it a longer timeout, or split its work.`;
    controller.abort(new PosternError('E_JOB_TIMEOUT', message));
  }, timeout);
  const abandoned = new Promise((resolve) => {
    signal.addEventListener('abort', () => {
      clearTimeout(timer);
      timer = setTimeout(resolve, Math.min(timeout, LONGEST_GRACE));
    });
  });

  try {
    await Promise.race([work(signal), abandoned]);
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    clearTimeout(timer);
    for (const cause of causes) cause.removeEventListener('abort', abortWithCause);
  }
  // Work that returns after the abort may have skipped its rest, so it never counts as done.
  signal.throwIfAborted();
}
