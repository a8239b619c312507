import type { ServerResponse } from 'node:http';

const METHODS = ['writeHead', 'flushHeaders', 'write', 'end'] as const;

type Method = (typeof METHODS)[number];
type Writer = Record<Method, (...values: unknown[]) => unknown>;

/**
 * Makes whatever writes to `response` wait for `prepare`, which gives nothing when there is nothing to wait for.
 * If it fails, what waited is dropped, and `failed` is told whether the writer had finished.
 */
export function holdResponse(
  response: ServerResponse,
  prepare: (status: number) => Promise<void> | undefined,
  failed: (error: unknown, finished: boolean) => void,
): void {
  const writer = response as unknown as Writer;
  let waiting: { method: Method; run(): unknown }[] | undefined;

  const stopWaiting = (): NonNullable<typeof waiting> => {
    const calls = waiting ?? [];
    waiting = undefined;
    Reflect.deleteProperty(response, 'headersSent');
    return calls;
  };

  const release = async (preparing: Promise<void>): Promise<void> => {
    const calls = waiting!;
    try {
      await preparing.finally(stopWaiting);
      for (const { method, run } of calls) {
        // A change made meanwhile holds the response again, and the rest must queue behind it.
        if (waiting) waiting.push({ method, run });
        else run();
      }
      const paused = calls.some(({ method }) => method === 'write');
      if (paused && !response.writableEnded && !response.writableNeedDrain) response.emit('drain');
    } catch (error) {
      const finished = calls.some(({ method }) => method === 'end');
      failed(error, finished);
    }
  };

  for (const method of METHODS) {
    const original = writer[method];
    writer[method] = (...values) => {
      const preparing = waiting ? undefined : prepare(method === 'writeHead' ? Number(values[0]) : response.statusCode);
      if (!waiting && !preparing) return original.apply(response, values);
      (waiting ??= []).push({ method, run: () => original.apply(response, values) });
      if (preparing) {
        // Code that asks must see a response under way, or it would send a second one.
        Object.defineProperty(response, 'headersSent', { value: true, configurable: true });
        void release(preparing);
      }
      return method === 'write' ? false : response;
    };
  }
}
