import { Body, Can, CurrentUser, Guard, Model, Public, Put, UploadedFile } from 'postern';
import { ETag, Idempotent, LastModified, List, ListQuery, ResourceController, Returns } from 'postern/api';
import { Permitted } from 'postern/database';
import { SelectQueryBuilder } from 'typeorm';
import { User } from '../users/user.entity.js';
import { Post } from './post.entity.js';
import { StorePost, UpdatePost } from './post.requests.js';
import { PostList, PostResource } from './post.resource.js';
import { PostService } from './post.service.js';

const COVER = { maxSize: 5_000_000, types: ['image/png', 'image/jpeg', 'image/webp', 'image/gif'] };

@ResourceController('posts', { resource: PostResource })
@Guard('api')
export class PostController {
  constructor(private readonly posts: PostService) {}

  @Public()
  index(@List(PostList) list: ListQuery<Post>, @Permitted('view', Post) query: SelectQueryBuilder<Post>) {
    return list.paginate(query.leftJoinAndSelect('post.user', 'author').leftJoinAndSelect('post.tags', 'tag'));
  }

  @Public()
  @Can('view', Post)
  @ETag()
  @LastModified()
  show(@Model({ relations: ['user'] }) post: Post) {
    return post;
  }

  @Can('create', Post)
  @Idempotent()
  store(@Body() input: StorePost, @CurrentUser() user: User) {
    return this.posts.create(user, input);
  }

  @Can('update', Post)
  @ETag()
  update(@Model() post: Post, @Body() input: UpdatePost) {
    return this.posts.update(post, input);
  }

  @Put(':post/cover')
  @Can('update', Post)
  @Returns(PostResource)
  cover(@Model() post: Post, @UploadedFile('cover', COVER) image: UploadedFile) {
    return this.posts.replaceCover(post, image);
  }

  @Can('delete', Post)
  @ETag()
  destroy(@Model() post: Post) {
    return this.posts.delete(post);
  }
}
