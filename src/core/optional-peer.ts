import { PosternError } from './postern-error.js';

/**
 * Imports an optional peer dependency, or says how to install it.
 *
 * @example const { Redis } = await loadPeer('ioredis', 'The Redis store', () => import('ioredis'));
 */
export async function loadPeer<T>(name: string, neededBy: string, load: () => Promise<T>): Promise<T> {
  try {
    return await load();
  } catch (cause) {
    const code = (cause as { code?: unknown } | null)?.code;
    if (code !== 'ERR_MODULE_NOT_FOUND' && code !== 'MODULE_NOT_FOUND') throw cause;
    throw new PosternError('E_MISSING_DEPENDENCY', `${neededBy} needs ${name}. Run: npm install ${name}`, {
      cause,
    });
  }
}
