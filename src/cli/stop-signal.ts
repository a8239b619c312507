const SIGNALS = ['SIGTERM', 'SIGINT'] as const;

/** Aborts at the first SIGTERM or SIGINT. A later one ends the process at once. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  const onSignal = (): void => {
    if (controller.signal.aborted) return;
    controller.abort();
    // Not at once, since npm and terminals often deliver one signal twice.
    setTimeout(() => SIGNALS.forEach((name) => process.off(name, onSignal)), 1000).unref();
  };
  for (const name of SIGNALS) process.on(name, onSignal);
  return controller.signal;
}

/** Waits for the signal, or for `work` to end, and keeps the process alive until then. */
export async function untilAborted(signal: AbortSignal, ...work: Promise<unknown>[]): Promise<void> {
  const keepAlive = setInterval(() => {}, 2 ** 30);
  const aborted = signal.aborted || new Promise((resolve) => signal.addEventListener('abort', resolve));
  await Promise.race([aborted, ...work]).finally(() => clearInterval(keepAlive));
}
