import type { DataSourceOptions } from 'typeorm';
import { PosternError } from '../../core/postern-error.js';

type SqlOptions = Extract<DataSourceOptions, { type: 'better-sqlite3' | 'postgres' | 'mysql' | 'mariadb' }>;

/**
 * Connection options for `sqlite:<file>`, `postgres://`, `mysql://` or `mariadb://`.
 *
 * @example { ...databaseUrl(env.get('DATABASE_URL') ?? 'sqlite:storage/app.db'), entities: [User] }
 */
export function databaseUrl(url: string): SqlOptions {
  const [, scheme = '', rest = ''] = /^([a-z]+):(.+)$/i.exec(url.trim()) ?? [];
  const type = scheme.toLowerCase();
  const file = rest.replace(/^\/\/(?:\/(?=[a-z]:))?/i, '');
  if (type === 'sqlite' && file) return { type: 'better-sqlite3', database: file };
  if (rest.startsWith('//')) {
    if (type === 'postgres' || type === 'postgresql') return { type: 'postgres', url: `${type}:${rest}` };
    if (rest.includes('?')) {
      // Dropping them in silence could turn off the TLS that they ask for.
      throw new PosternError(
        'E_DATABASE_URL',
        "TypeORM ignores what follows ? in this URL. Move those settings, such as ssl, into the connection's options.",
      );
    }
    if (type === 'mysql' || type === 'mariadb') return { type, url: `${type}:${rest}` };
  }
  // The address is not repeated, since it may hold a password.
  throw new PosternError(
    'E_DATABASE_URL',
    'The database URL is not understood. Write sqlite:<file>, postgres://user:password@host/name or mysql://user:password@host/name.',
  );
}
