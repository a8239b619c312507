import { Mailable, type MailMessage } from 'postern/mail';
import type { Post } from '../posts/post.entity.js';
import type { User } from '../users/user.entity.js';
import type { Comment } from './comment.entity.js';

export class NewCommentMail extends Mailable {
  constructor(
    private readonly post: Post,
    private readonly comment: Comment,
    private readonly commenter: User,
  ) {
    super();
  }

  build(): MailMessage {
    return {
      subject: `New comment on "${this.post.title}"`,
      text: `${this.commenter.name} wrote:\n\n${this.comment.body}`,
    };
  }
}
