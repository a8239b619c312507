import { Body, Can, CurrentUser, Get, Guard, Model, Param, Public, Put, redirectToRoute, UploadedFile } from 'postern';
import {
  CacheControl,
  Deprecated,
  ETag,
  Idempotent,
  LastModified,
  List,
  ListQuery,
  ResourceController,
  Returns,
} from 'postern/api';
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
  @CacheControl({ public: true, sharedMaxAge: '10s' })
  index(@List(PostList) list: ListQuery<Post>, @Permitted('view', Post) query: SelectQueryBuilder<Post>) {
    return list.paginate(query.leftJoinAndSelect('post.user', 'author').leftJoinAndSelect('post.tags', 'tag'));
  }

  /** How a route is retired: it warns its clients, and leads them to the filter that replaces it. */
  @Get('by/:author')
  @Public()
  @Deprecated({ since: '2026-12-01', sunset: '2027-12-01' })
  byAuthor(@Param('author') author: number) {
    return redirectToRoute('posts.index', { author_id: author });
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
