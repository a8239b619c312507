import { randomUUID } from 'node:crypto';
import { mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** A holder this old is taken to have crashed. */
const STALE_AFTER = 3000;
const GIVE_UP_AFTER = 15_000;

export function isMissing(error: unknown): boolean {
  return (error as NodeJS.ErrnoException).code === 'ENOENT';
}

function remove(path: string): Promise<void> {
  return rm(path, { recursive: true, force: true });
}

/**
 * Runs `work` while no other process does. Each contender makes a folder of its own inside `lock`, and holds the
 * lock if it then finds no other. `work` must make its change by one rename into or out of that folder: if the
 * holder was only slow and its folder has been removed as stale, the rename fails and `work` is run again.
 */
export async function withFolderLock(lock: string, work: (own: string) => Promise<void>): Promise<void> {
  const deadline = performance.now() + GIVE_UP_AFTER;
  for (let pause = 2; performance.now() < deadline; pause = Math.min(pause * 2, 50)) {
    const name = `${Date.now()}-${randomUUID()}`;
    await mkdir(join(lock, name), { recursive: true, mode: 0o700 });
    try {
      const others = (await readdir(lock)).filter((other) => other !== name);
      if (others.length === 0) return await work(join(lock, name));
      const stale = others.filter((other) => !(Math.abs(Date.now() - parseInt(other)) < STALE_AFTER));
      await Promise.allSettled(stale.map((other) => remove(join(lock, other))));
    } catch (error) {
      if (!isMissing(error)) throw error;
    } finally {
      await remove(join(lock, name));
    }
    await sleep(Math.random() * pause);
  }
  throw new Error(`${lock} stayed locked.`);
}
