import { AllowGuest, anyOf, currentContext, deny, Policy, where, type BootstrapOptions } from 'postern';
import { RECORD_SOURCE } from '../../src/http/binding/record-source.js';
import { serve, type Metadata } from '../support/app.js';

export class User {
  constructor(
    public id: number,
    public admin = false,
  ) {}
}

export class Post {
  constructor(
    public id: number,
    public userId: number,
    public published = true,
    public title = 'Hello',
  ) {}
}

export const [author, stranger, admin] = [new User(1), new User(2), new User(3, true)];
export const [published, draft] = [new Post(1, 1), new Post(2, 1, false)];

@Policy(Post)
export class PostPolicy {
  @AllowGuest()
  view(user: User | null) {
    return anyOf(where<Post>({ published: true }), user && where<Post>({ userId: user.id })).orNotFound();
  }
  viewAny() {
    return true;
  }
  create(user: User) {
    return user.id === 1;
  }
  update(user: User, post: Post) {
    return post.userId === user.id || deny('Only its author can edit this post.', 'E_NOT_AUTHOR');
  }
  delete(user: User) {
    return user.admin;
  }
  forceDelete(user: User) {
    return user.admin;
  }
}

export function identify(request, _response, next) {
  currentContext()!.user = [author, stranger, admin].find(({ id }) => id === Number(request.get('x-user'))) ?? null;
  next();
}

/** Serves the two posts from memory. `as(user)` is a client that is signed in as that user. */
export async function servePosts(metadata: Metadata, options: BootstrapOptions = {}) {
  const loads: string[] = [];
  const find = (id: string) => (loads.push(id), [published, draft].find((post) => String(post.id) === id) ?? null);
  const served = await serve(
    {
      ...metadata,
      providers: [
        { provide: RECORD_SOURCE, useValue: { finder: () => find } },
        ...(metadata.providers ?? [PostPolicy]),
      ],
    },
    { ...options, http: { middleware: [identify], ...options.http } },
  );
  const as = (user: User | null) => {
    const send = (method: string) => (path: string) => served.http[method](path).set('x-user', String(user?.id));
    return { get: send('get'), post: send('post'), put: send('put'), delete: send('delete') };
  };
  return { ...served, as, loads };
}
