import { Policy } from 'postern';
import type { User } from '../users/user.entity.js';
import { Comment } from './comment.entity.js';

@Policy(Comment)
export class CommentPolicy {
  delete(user: User, comment: Comment) {
    return comment.authorId === user.id;
  }
}
