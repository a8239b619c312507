import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, join, normalize } from 'node:path';
import { PosternError } from '../../core/postern-error.js';
import type { Project } from './project.js';

export const buildInfoFile = (project: Project): string => join(project.outDir, '.postern.tsbuildinfo');

function compilerOf({ root }: Project): string {
  const require = createRequire(join(root, 'package.json'));
  try {
    const manifest = require.resolve('typescript/package.json');
    return join(dirname(manifest), (require(manifest) as { bin: { tsc: string } }).bin.tsc);
  } catch (cause) {
    throw new PosternError(
      'E_MISSING_DEPENDENCY',
      'The application must be compiled, which needs its own TypeScript. Run: npm install --save-dev typescript@6. For a server without it, run `postern build` beforehand and set NODE_ENV=production.',
      { cause },
    );
  }
}

/** These override the tsconfig, so that metadata is always there and the output can be found without TypeScript. */
function argumentsFor(project: Project): string[] {
  return Object.entries({
    project: project.tsconfig,
    rootDir: project.root,
    outDir: project.outDir,
    tsBuildInfoFile: buildInfoFile(project),
    incremental: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    noEmit: false,
    noEmitOnError: true,
    sourceMap: true,
    inlineSourceMap: false,
    listFiles: true,
    pretty: false,
  }).flatMap(([name, value]) => [`--${name}`, String(value)]);
}

/** Runs the project's `tsc` in a process of its own, whose memory a server does not inherit. Gives the files read. */
export async function compile(project: Project, signal?: AbortSignal): Promise<string[]> {
  const child = spawn(process.execPath, [compilerOf(project), ...argumentsFor(project)], {
    cwd: project.root,
    stdio: ['ignore', 'pipe', 'pipe'],
    signal,
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding('utf8').on('data', (text: string) => (output += text));
  const [code, killedBy] = (await once(child, 'close')) as [number | null, string | null];

  const lines = output.split(/\r?\n/).filter(Boolean);
  const isFile = (line: string) => isAbsolute(line) && existsSync(line);
  if (code === 0) return lines.filter(isFile).map(normalize);
  const report = lines.filter((line) => !isFile(line)).join('\n') || `tsc ended with ${killedBy ?? code}.`;
  throw new PosternError('E_BUILD_FAILED', `The application does not compile.\n${report}`);
}
