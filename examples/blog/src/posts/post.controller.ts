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
  UploadedFile,
} from 'postern';
import { Permitted } from 'postern/database';
import { SelectQueryBuilder } from 'typeorm';
import { User } from '../users/user.entity.js';
import { Post } from './post.entity.js';
import { StorePost, UpdatePost } from './post.requests.js';
import { PostService } from './post.service.js';

const COVER = { maxSize: 5_000_000, types: ['image/png', 'image/jpeg', 'image/webp', 'image/gif'] };

@Controller('posts')
@Guard('api')
export class PostController {
  constructor(private readonly posts: PostService) {}

  @Get()
  @Public()
  index(@Permitted('view', Post) query: SelectQueryBuilder<Post>) {
    return query.leftJoinAndSelect('post.tags', 'tag').orderBy('post.id', 'DESC').take(100).getMany();
  }

  @Get(':post')
  @Public()
  @Can('view', Post)
  show(@Model() post: Post) {
    return post;
  }

  @HttpPost()
  @Can('create', Post)
  store(@Body() input: StorePost, @CurrentUser() user: User) {
    return this.posts.create(user, input);
  }

  @Put(':post')
  @Patch(':post')
  @Can('update', Post)
  update(@Model() post: Post, @Body() input: UpdatePost) {
    return this.posts.update(post, input);
  }

  @Put(':post/cover')
  @Can('update', Post)
  cover(@Model() post: Post, @UploadedFile('cover', COVER) image: UploadedFile) {
    return this.posts.replaceCover(post, image);
  }

  @Delete(':post')
  @Can('delete', Post)
  @HttpCode(204)
  destroy(@Model() post: Post) {
    return this.posts.delete(post);
  }
}
