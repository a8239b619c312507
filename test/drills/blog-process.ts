import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { compile } from '../support/compile.js';
import { until } from './client.js';

const WATCHER = 'test/drills/fixtures/watch-prototypes.ts';

export type BlogProcess = Awaited<ReturnType<ReturnType<typeof buildBlog>['start']>>;

/** Compiles the blog. Each process that it starts has a heap of 256 MB. */
export function buildBlog() {
  const build = compile(['examples/blog/src', 'ormconfig.ts', 'test/drills/fixtures']);
  const kills: (() => Promise<unknown>)[] = [];

  async function start(env: Record<string, string>, entry = 'examples/blog/src/main.ts') {
    const flags = ['--max-old-space-size=256', '--import', build.path(WATCHER)];
    const child = spawn(process.execPath, [...flags, build.path(entry)], {
      cwd: build.directory,
      env,
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    });
    let output = '';
    for (const stream of [child.stdout!, child.stderr!]) stream.on('data', (chunk) => (output += chunk));
    const exited = once(child, 'exit');
    const isAlive = () => child.exitCode === null && child.signalCode === null;
    /** Resolves to the exit code, or to the signal that ended the process. */
    const stop = (signal: NodeJS.Signals) => (child.kill(signal), exited.then(([code, cause]) => code ?? cause));
    kills.push(() => stop('SIGKILL'));

    await until(`${entry} runs`, () => {
      if (!isAlive()) throw new Error(`${entry} did not start:\n${output}`);
      return / is running.*\n/.test(output);
    });
    return {
      url: / is running at (\S+)/.exec(output)?.[1] ?? '',
      stop,
      isAlive,
      errors: () => output.split('\n').filter((line) => /"level":(50|60|"error"|"fatal")/.test(line)),
      pollution: async () => (child.send('report'), (await once(child, 'message'))[0] as string[]),
    };
  }

  return {
    start,
    async remove() {
      await Promise.all(kills.map((kill) => kill()));
      build.remove();
    },
  };
}
