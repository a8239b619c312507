import { isUtf8 } from 'node:buffer';
import { existsSync, readFileSync } from 'node:fs';
import { PosternError } from '../../core/postern-error.js';
import { filesIn, shortPath } from '../project/build-record.js';
import type { Project } from '../project/project.js';
import { print, warn } from '../terminal.js';
import { formatted, typescriptOf } from './project-tools.js';
import { Source } from './syntax/source.js';
import { checkInside, isTaken, writeFiles } from './write-files.js';

export interface WriteOptions {
  force?: boolean;
  dryRun?: boolean;
}

/** What one generator does to a project. Nothing reaches the disk before `apply`. */
export class Changes {
  readonly #created = new Map<string, string | Buffer>();
  readonly #edited = new Map<string, string>();
  readonly #byHand: string[] = [];

  constructor(readonly project: Project) {}

  /** The application's TypeScript files, with those that are about to be written. */
  sourceFiles(): string[] {
    const { sourceRoot, outDir } = this.project;
    const files = new Set([...filesIn(sourceRoot, outDir), ...this.#created.keys()]);
    return [...files].filter((file) => /(?<!\.d|\.test|\.spec)\.tsx?$/.test(file)).sort();
  }

  /** The file as it will be, or `undefined` if it is missing or not UTF-8. */
  read(file: string): string | undefined {
    const pending = this.#created.get(file) ?? this.#edited.get(file);
    if (pending !== undefined) return pending.toString();
    const bytes = existsSync(file) ? readFileSync(file) : undefined;
    return bytes && isUtf8(bytes) ? bytes.toString() : undefined;
  }

  parse(file: string): Source | undefined {
    const text = this.read(file);
    return text === undefined ? undefined : new Source(typescriptOf(this.project.root), file, text);
  }

  create(file: string, content: string | Buffer): void {
    checkInside(this.project.root, file);
    this.#created.set(file, content);
  }

  update(file: string, text: string): void {
    if (text === this.read(file)) return;
    checkInside(this.project.root, file);
    (this.#created.has(file) ? this.#created : this.#edited).set(file, text);
  }

  /** `change` returns false for a shape that it does not know. The file then stays, and the user is told `byHand`. */
  edit(file: string, byHand: string, change: (source: Source) => boolean): void {
    const source = this.parse(file);
    if (source?.isValid && change(source) && source.isValid) this.update(file, source.text);
    else this.tell(file, `could not be edited safely. ${byHand}`);
  }

  /** Leaves something about a file to the user. */
  tell(file: string, note: string): void {
    this.#byHand.push(`${shortPath(this.project, file)} ${note}`);
  }

  async apply({ force, dryRun }: WriteOptions): Promise<void> {
    const { project } = this;
    const existing = [...this.#created.keys()].filter(isTaken);
    if (existing.length > 0 && !force) {
      const list = existing.map((file) => `\n  ${shortPath(project, file)}`).join('');
      throw new PosternError('E_FILE_EXISTS', `Nothing was written. Add --force to overwrite what exists:${list}`);
    }

    const files = new Map<string, string | Buffer>();
    for (const [file, content] of this.#created)
      files.set(file, typeof content === 'string' ? await formatted(project.root, file, content) : content);
    for (const [file, text] of this.#edited)
      files.set(file, await formatted(project.root, file, text, readFileSync(file, 'utf8')));
    if (!dryRun) writeFiles(files);

    for (const file of files.keys()) {
      const verb = this.#edited.has(file) ? 'Updated' : existing.includes(file) ? 'Replaced' : 'Created';
      print(`${verb} ${shortPath(project, file)}`);
    }
    for (const note of this.#byHand) warn(`\n${note}`);
    if (dryRun) print('That was a dry run: nothing was written.');
  }
}
