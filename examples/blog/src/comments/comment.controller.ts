import {
  Body,
  Can,
  Controller,
  CurrentUser,
  Delete,
  Get,
  Guard,
  HttpCode,
  HttpPost,
  Model,
  Patch,
  Public,
  Put,
} from 'postern';
import { Permitted } from 'postern/database';
import { Throttle } from 'postern/throttle';
import { SelectQueryBuilder } from 'typeorm';
import { Post } from '../posts/post.entity.js';
import { User } from '../users/user.entity.js';
import { Comment } from './comment.entity.js';
import { WriteComment } from './comment.requests.js';
import { CommentService } from './comment.service.js';

@Controller()
@Guard('api')
export class CommentController {
  constructor(private readonly comments: CommentService) {}

  @Get('posts/:post/comments')
  @Public()
  @Can('view', Post)
  index(@Model() post: Post, @Permitted('view', Comment) query: SelectQueryBuilder<Comment>) {
    return query.where({ postId: post.id }).orderBy('comment.id').take(100).getMany();
  }

  @HttpPost('posts/:post/comments')
  @Throttle(60, '1m', { by: 'user' })
  @Can('view', Post)
  @Can('create', Comment)
  store(@Model() post: Post, @Body() { body }: WriteComment, @CurrentUser() user: User) {
    return this.comments.create(post, user, body);
  }

  @Get('comments/:comment')
  @Public()
  @Can('view', Comment)
  show(@Model() comment: Comment) {
    return comment;
  }

  @Put('comments/:comment')
  @Patch('comments/:comment')
  @Can('update', Comment)
  update(@Model() comment: Comment, @Body() { body }: WriteComment) {
    return this.comments.update(comment, body);
  }

  @Delete('comments/:comment')
  @Can('delete', Comment)
  @HttpCode(204)
  destroy(@Model() comment: Comment) {
    return this.comments.delete(comment);
  }
}
