import { PosternError } from '../../core/postern-error.js';
import { redact, redactText } from '../../core/logging/redact.js';
import { FailedJobs } from '../../queue/failed-jobs.js';
import { QueueWorker } from '../../queue/queue-worker.js';
import { serviceOf, withApplication } from '../application/open.js';
import { requireForce } from '../project/production.js';
import { stopSignal, untilAborted } from '../stop-signal.js';
import { print, printJson, printTable, warn } from '../terminal.js';

function withFailedJobs<T>(work: (failed: FailedJobs) => Promise<T>): Promise<T> {
  return withApplication(async (app) => work(await serviceOf(app, FailedJobs, 'QueueModule')));
}

export function work(options: { queue?: string[]; concurrency?: number; stopWhenEmpty?: boolean }): Promise<void> {
  return withApplication(
    async (app) => {
      const worker = await serviceOf(app, QueueWorker, 'QueueModule');
      const signal = stopSignal();
      const settings = { queues: options.queue, concurrency: options.concurrency };
      const working = options.stopWhenEmpty ? worker.drain(settings) : worker.run(settings);
      signal.addEventListener('abort', () => warn('Stopping once the running jobs have finished.'));
      warn(`Working on ${options.queue?.join(', ') ?? 'the queue'}.`);
      // Closing the application then stops the worker, and waits for its jobs.
      await untilAborted(signal, working);
    },
    { shareOutput: true },
  );
}

export async function listFailed(options: { limit?: number; json?: boolean }): Promise<void> {
  const jobs = await withFailedJobs((failed) => failed.list({ limit: options.limit }));
  const rows = jobs.map(({ id, name, queue, payload, error, failedAt }) => ({
    id,
    name,
    queue,
    payload: redact(payload, new Set()) ?? null,
    error: redactText(error),
    failed_at: failedAt.toISOString(),
  }));
  if (options.json) return printJson(rows);
  if (rows.length === 0) return print('No job has failed.');
  printTable(
    ['Id', 'Job', 'Queue', 'Failed at', 'Error'],
    rows.map((row) => [row.id, row.name, row.queue, row.failed_at, row.error.split('\n')[0]!.slice(0, 120)]),
  );
}

async function forEachJob(ids: readonly string[], verb: string, act: (id: string) => Promise<boolean>): Promise<void> {
  const unknown: string[] = [];
  for (const id of new Set(ids)) {
    if (await act(id)) print(`${verb} ${id}`);
    else unknown.push(id);
  }
  if (unknown.length === 0) return;
  throw new PosternError(
    'E_INVALID_ARGUMENT',
    `No failed job has the id ${unknown.join(', ')}. See: postern queue:failed`,
  );
}

export function retry(ids: readonly string[], options: { all?: boolean }): Promise<void> {
  if (ids.length > 0 === Boolean(options.all))
    throw new PosternError('E_INVALID_ARGUMENT', 'Give either the ids of failed jobs or --all.');
  return withFailedJobs(async (failed) => {
    if (options.all || ids.join() === 'all') print(`Jobs put back on the queue: ${await failed.retryAll()}`);
    else await forEachJob(ids, 'Put back', (id) => failed.retry(id));
  });
}

export function forget(ids: readonly string[], options: { force?: boolean }): Promise<void> {
  requireForce(options, 'deletes failed jobs');
  return withFailedJobs((failed) => forEachJob(ids, 'Deleted', (id) => failed.forget(id)));
}
