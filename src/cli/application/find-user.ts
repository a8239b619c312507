import { GuardRegistry } from '../../auth/guards/guard-registry.js';
import { PosternError } from '../../core/postern-error.js';
import type { Application } from '../../http/application.js';
import { serviceOf } from './open.js';

export interface UserOptions {
  guard?: string;
  /** The field to match: `id`, or one that logins use. */
  by?: string;
}

export interface FoundUser {
  user: object;
  id: string;
  /** An inactive user cannot sign in, but may still be asked about. */
  active: boolean;
}

/** The user with that id, or with that email if the text has an `@`. */
export async function findUser(app: Application, text: string, { guard, by }: UserOptions): Promise<FoundUser> {
  const guards = await serviceOf(app, GuardRegistry, 'AuthModule');
  const name = guard ?? guards.defaultName;
  const users = guards.usersOf(name);
  const provider = await users.provider();

  const byId = by === undefined || by === 'id' ? await provider.findById(text) : undefined;
  // A database may match loosely: MariaDB finds row 1 for '1@example.com'.
  let user = byId && String(provider.idOf(byId)) === text ? byId : undefined;
  const field = by ?? (text.includes('@') ? 'email' : 'id');
  if (!user && field !== 'id') user = (await provider.findByCredentials?.({ [field]: text }))?.user;
  if (user) return { user, id: String(provider.idOf(user)), active: (await users.ifActive(user)) !== null };
  throw new PosternError(
    'E_INVALID_ARGUMENT',
    `The guard '${name}' has no user whose ${field} is '${text}'. Choose another field with --by, or another guard with --guard.`,
  );
}
