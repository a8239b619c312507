import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { DataSourceOptions } from 'typeorm';

export interface Settings {
  /** Turns the guarded route on. */
  database?: DataSourceOptions;
  redis?: string;
  /** How many `/items<n>/:id` routes come before `/last/:id`. */
  routes?: number;
}

export interface Ready {
  url: string;
  token: string;
}

export const SECRET = 'a benchmark secret of well over thirty-two bytes';

export function settings(): Settings {
  return JSON.parse(process.argv[2] ?? '{}') as Settings;
}

/** Tells the harness where the server is, and answers its questions about memory. */
export function announce(server: Server, token = ''): void {
  const ready: Ready = { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, token };
  process.on('disconnect', () => process.exit());
  process.on('message', () => {
    globalThis.gc?.();
    const { heapUsed, rss } = process.memoryUsage();
    process.send?.({ heap: heapUsed / 2 ** 20, rss: rss / 2 ** 20 });
  });
  process.send?.(ready);
}
