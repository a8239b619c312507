import { Body, Can, Controller, CurrentUser, Delete, Guard, HttpPost, Model, redirect } from 'postern';
import { Verified } from 'postern/accounts';
import { Throttle } from 'postern/throttle';
import { Comment } from '../comments/comment.entity.js';
import { WriteComment } from '../comments/comment.requests.js';
import { CommentService } from '../comments/comment.service.js';
import { Post } from '../posts/post.entity.js';
import { User } from '../users/user.entity.js';

@Controller({ prefix: false })
@Guard('web')
export class CommentPagesController {
  constructor(private readonly comments: CommentService) {}

  @HttpPost('posts/:post/comments')
  @Throttle(60, '1m', { by: 'user' })
  @Verified()
  @Can('view', Post)
  @Can('create', Comment)
  async store(@Model() post: Post, @Body() { body }: WriteComment, @CurrentUser() user: User) {
    await this.comments.create(post, user, body);
    return redirect(`/posts/${post.id}#comments`);
  }

  @Delete('comments/:comment')
  @Can('delete', Comment)
  async destroy(@Model() comment: Comment) {
    await this.comments.delete(comment);
    return redirect(`/posts/${comment.postId}#comments`);
  }
}
