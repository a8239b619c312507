import { fork } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { describeFailure } from '../failure.js';
import { OWN_ROOT } from '../own-package.js';
import { filesIn, inputFiles, isCurrent, readRecord } from '../project/build-record.js';
import { build } from '../project/build.js';
import { compiledFile } from '../project/load.js';
import { loadProject, type Project } from '../project/project.js';
import { stopSignal } from '../stop-signal.js';
import { warn } from '../terminal.js';

const POLL_INTERVAL = 250;
const STOP_TIMEOUT = 5000;

/** Starts the application, and gives the way to stop it. */
function launch(project: Project, entry: string, args: readonly string[]): () => Promise<void> {
  const child = fork(join(OWN_ROOT, 'dist/cli/actions/dev-child.js'), [entry, ...args], { cwd: project.root });
  let stopping = false;
  const ended = new Promise((resolve) => {
    child.once('error', (error) => resolve(error.message));
    child.once('exit', (code, signal) => resolve(signal ?? `code ${code}`));
  }).then((how) => {
    if (!stopping) warn(`The application ended (${String(how)}). Waiting for a change.`);
  });
  return async () => {
    stopping = true;
    child.kill('SIGTERM');
    const timer = setTimeout(() => child.kill('SIGKILL'), STOP_TIMEOUT);
    await ended;
    clearTimeout(timer);
  };
}

/** Polled, since file events get lost on mounted volumes and when an editor saves by renaming. */
function snapshot(project: Project): Map<string, string> {
  const states = new Map<string, string>();
  try {
    const assets = filesIn(project.sourceRoot, project.outDir).filter((file) =>
      /\.([cm]?jsx?|vue|html|css)$/.test(file),
    );
    for (const file of [...inputFiles(project), ...assets, join(project.root, '.env')]) {
      const stats = statSync(file, { throwIfNoEntry: false });
      if (stats) states.set(file, `${stats.mtimeMs} ${stats.size}`);
    }
  } catch (error) {
    // A folder vanished while it was read, as during a checkout. That is a change too.
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
  }
  return states;
}

async function untilChange(project: Project, seen: Map<string, string>, signal: AbortSignal): Promise<void> {
  while (!signal.aborted && isDeepStrictEqual(snapshot(project), seen)) await sleep(POLL_INTERVAL);
}

export async function dev(args: readonly string[]): Promise<void> {
  let project = loadProject();
  const signal = stopSignal();
  let stop: (() => Promise<void>) | undefined;
  try {
    while (!signal.aborted) {
      let seen = snapshot(project);
      try {
        project = loadProject(project.root);
        const record = readRecord(project);
        if (!record || !isCurrent(project, record)) {
          warn('Compiling...');
          await build(project, signal);
          // A build may find files outside the source root, which are no change.
          seen = new Map([...snapshot(project), ...seen]);
        }
        const entry = compiledFile(project, 'entryFile');
        if (stop) warn('Restarting...');
        await stop?.();
        if (!signal.aborted) stop = launch(project, entry, args);
      } catch (error) {
        if (!signal.aborted) warn(`${describeFailure(error)}\nWaiting for a change.`);
      }
      await untilChange(project, seen, signal);
    }
  } finally {
    await stop?.();
  }
}
