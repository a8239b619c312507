import { allow, AllowGuest, anyOf, deny, Policy, where } from 'postern';
import { Permissions } from 'postern/permissions';
import { User } from '../users/user.entity.js';
import { Post } from './post.entity.js';

@Policy(Post)
export class PostPolicy {
  constructor(private readonly permissions: Permissions) {}

  /** One rule for the list, the detail route and the post's channel. An editor must read a draft to publish it. */
  @AllowGuest()
  async view(user: User | null) {
    const isEditor = user && (await this.permissions.hasPermissionTo(user, 'posts.publish'));
    const published = where<Post>({ publishedAt: { lte: new Date() } });
    return anyOf(published, user && where<Post>({ userId: user.id }), isEditor).orNotFound();
  }

  create() {
    return true;
  }

  update(user: User, post: Post) {
    return post.userId === user.id ? allow() : deny('Only its author can edit this post.');
  }

  async publish(user: User, post: Post) {
    if (post.userId === user.id || (await this.permissions.hasPermissionTo(user, 'posts.publish'))) return allow();
    return deny('Only its author or an editor can publish this post.');
  }

  delete(user: User, post: Post) {
    return post.userId === user.id ? allow() : deny('Only its author can delete this post.');
  }
}
