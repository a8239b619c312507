import { pathToFileURL } from 'node:url';

/** Runs the entry file in this process, so that signals and the exit code are the application's own. */
export async function runEntry(file: string, args: readonly string[]): Promise<void> {
  process.argv = [process.execPath, file, ...args];
  await import(pathToFileURL(file).href);
}
