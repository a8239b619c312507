import { Injectable } from 'postern';
import { Broadcaster } from 'postern/broadcast';
import { Database, InjectRepository, Transactional } from 'postern/database';
import { Mailer } from 'postern/mail';
import { Repository } from 'typeorm';
import { postChannel } from '../posts/post.channel.js';
import type { Post } from '../posts/post.entity.js';
import { User } from '../users/user.entity.js';
import { Comment } from './comment.entity.js';
import { CommentResource } from './comment.resource.js';
import { NewCommentMail } from './new-comment.mail.js';

@Injectable()
export class CommentService {
  constructor(
    @InjectRepository(Comment) private readonly comments: Repository<Comment>,
    @InjectRepository(User) private readonly users: Repository<User>,
    private readonly db: Database,
    private readonly mailer: Mailer,
    private readonly broadcaster: Broadcaster,
  ) {}

  /** The mail and the broadcast go out only if the comment is saved. */
  @Transactional()
  async create(post: Post, commenter: User, body: string): Promise<Comment> {
    const comment: Comment = await this.comments.save({ postId: post.id, userId: commenter.id, body });
    comment.user = commenter;
    const author = await this.users.findOneByOrFail({ id: post.userId });
    await this.mailer.queue(new NewCommentMail(post, comment, commenter), { to: author });
    await this.db.afterCommit(() =>
      this.broadcaster.broadcast(postChannel.for({ post: post.id }), 'comment.created', CommentResource.make(comment)),
    );
    return comment;
  }

  async update(comment: Comment, body: string): Promise<Comment> {
    await this.comments.update(comment.id, { body });
    return Object.assign(comment, { body });
  }

  async delete(comment: Comment): Promise<void> {
    await this.comments.delete(comment.id);
  }
}
