import { Body, Can, CurrentUser, Guard, Model, Public } from 'postern';
import { List, ListQuery, ResourceController } from 'postern/api';
import { Permitted } from 'postern/database';
import { Throttle } from 'postern/throttle';
import { SelectQueryBuilder } from 'typeorm';
import { Post } from '../posts/post.entity.js';
import { User } from '../users/user.entity.js';
import { Comment } from './comment.entity.js';
import { WriteComment } from './comment.requests.js';
import { CommentList, CommentResource } from './comment.resource.js';
import { CommentService } from './comment.service.js';

@ResourceController('posts.comments', { resource: CommentResource, shallow: true })
@Guard('api')
export class CommentController {
  constructor(private readonly comments: CommentService) {}

  @Public()
  @Can('view', Post)
  index(
    @Model() post: Post,
    @List(CommentList) list: ListQuery<Comment>,
    @Permitted('view', Comment) query: SelectQueryBuilder<Comment>,
  ) {
    return list.paginate(query.where({ postId: post.id }).leftJoinAndSelect('comment.user', 'author'));
  }

  @Throttle(60, '1m', { by: 'user' })
  @Can('view', Post)
  @Can('create', Comment)
  store(@Model() post: Post, @Body() { body }: WriteComment, @CurrentUser() user: User) {
    return this.comments.create(post, user, body);
  }

  @Public()
  @Can('view', Comment)
  show(@Model({ relations: ['user'] }) comment: Comment) {
    return comment;
  }

  @Can('update', Comment)
  update(@Model({ relations: ['user'] }) comment: Comment, @Body() { body }: WriteComment) {
    return this.comments.update(comment, body);
  }

  @Can('delete', Comment)
  destroy(@Model() comment: Comment) {
    return this.comments.delete(comment);
  }
}
