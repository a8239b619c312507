import { allow, AllowGuest, anyOf, deny, Policy, where } from 'postern';
import { User } from '../users/user.entity.js';
import { Post } from './post.entity.js';

@Policy(Post)
export class PostPolicy {
  /** One rule for the list, the detail route and the post's channel. */
  @AllowGuest()
  view(user: User | null) {
    const published = where<Post>({ publishedAt: { lte: new Date() } });
    return anyOf(published, user && where<Post>({ userId: user.id })).orNotFound();
  }

  create() {
    return true;
  }

  update(user: User, post: Post) {
    return post.userId === user.id ? allow() : deny('Only its author can edit this post.');
  }

  delete(user: User, post: Post) {
    return post.userId === user.id ? allow() : deny('Only its author can delete this post.');
  }
}
