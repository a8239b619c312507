import * as fs from 'node:fs';
import { dirname, relative } from 'node:path';
import { PosternError } from '../../core/postern-error.js';
import { isInside } from '../project/project.js';

export const isTaken = (path: string): boolean => fs.lstatSync(path, { throwIfNoEntry: false }) !== undefined;

/** Whether the path stays in the folder once links are followed. A link that leads nowhere does not. */
export function staysInside(folder: string, path: string): boolean {
  let existing = path;
  while (!isTaken(existing)) existing = dirname(existing);
  return (
    isInside(folder, path) && fs.existsSync(existing) && isInside(fs.realpathSync(folder), fs.realpathSync(existing))
  );
}

export function checkInside(root: string, path: string): void {
  if (staysInside(root, path)) return;
  throw new PosternError(
    'E_OUTSIDE_PROJECT',
    `${relative(root, path)} leads out of the project, so nothing was written. Choose another path, or remove the link on the way.`,
  );
}

function replace(path: string, content: string | Buffer): void {
  const file = fs.realpathSync(path);
  const draft = `${file}.${process.pid}.tmp`;
  try {
    fs.writeFileSync(draft, content, { mode: fs.statSync(file).mode, flag: 'wx' });
    fs.renameSync(draft, file);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

/** Writes every file. If one fails, those before it are put back as they were. */
export function writeFiles(files: ReadonlyMap<string, string | Buffer>): void {
  const undo: (() => void)[] = [];
  try {
    for (const [path, content] of files) {
      if (isTaken(path)) {
        const original = fs.readFileSync(path);
        replace(path, content);
        undo.push(() => replace(path, original));
      } else {
        const folder = fs.mkdirSync(dirname(path), { recursive: true });
        if (folder) undo.push(() => fs.rmSync(folder, { recursive: true, force: true }));
        const descriptor = fs.openSync(path, 'wx', /(^|[/\\])\.env$/.test(path) ? 0o600 : 0o666);
        undo.push(() => fs.rmSync(path, { force: true }));
        try {
          fs.writeFileSync(descriptor, content);
        } finally {
          fs.closeSync(descriptor);
        }
      }
    }
  } catch (error) {
    for (const step of undo.reverse()) step();
    throw error;
  }
}
