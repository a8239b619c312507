import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import type { Ready, Settings } from '../servers/protocol.js';

export interface Server extends Ready {
  name: string;
  /** In megabytes, after a full collection. */
  memory(): Promise<{ heap: number; rss: number }>;
  stop(): Promise<void>;
}

export const SERVER_CORE = '0';
export const LOAD_CORE = '1';

export const PRODUCTION = { ...process.env, NODE_ENV: 'production' };

/** Starts one of `servers/`, pinned to the core that all servers share. */
export async function startServer(file: string, settings: Settings, name = file): Promise<Server> {
  const script = fileURLToPath(new URL(`../servers/${file}.js`, import.meta.url));
  const child = spawn(
    'taskset',
    ['-c', SERVER_CORE, process.execPath, '--expose-gc', script, JSON.stringify(settings)],
    {
      env: PRODUCTION,
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    },
  );
  const exit = once(child, 'exit');
  const answer = async <T>(): Promise<T> => {
    const [message] = await Promise.race([once(child, 'message'), exit]);
    if (typeof message !== 'object' || message === null) throw new Error(`${name} ended early`);
    return message as T;
  };
  return {
    ...(await answer<Ready>()),
    name,
    memory() {
      child.send('memory');
      return answer();
    },
    async stop() {
      child.kill('SIGKILL');
      await exit;
    },
  };
}

/** Runs `work` with the servers up, and stops them whatever happens. */
export async function withServers<T>(
  list: Parameters<typeof startServer>[],
  work: (servers: Server[]) => Promise<T>,
): Promise<T> {
  const servers: Server[] = [];
  try {
    for (const entry of list) servers.push(await startServer(...entry));
    return await work(servers);
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}
