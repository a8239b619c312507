import { AllowGuest, anyOf, Policy, where } from 'postern';
import { PostPolicy } from '../posts/post.policy.js';
import { User } from '../users/user.entity.js';
import { Comment } from './comment.entity.js';

@Policy(Comment)
export class CommentPolicy {
  constructor(private readonly posts: PostPolicy) {}

  /** A comment is as visible as its post. */
  @AllowGuest()
  async view(user: User | null) {
    return where<Comment>({ post: await this.posts.view(user) }).orNotFound();
  }

  create() {
    return true;
  }

  update(user: User) {
    return where<Comment>({ userId: user.id }).orDeny('Only its author can edit this comment.');
  }

  /** The author of a post may clear out its comments. */
  delete(user: User) {
    return anyOf(where<Comment>({ userId: user.id }), where<Comment>({ post: { userId: user.id } }));
  }
}
