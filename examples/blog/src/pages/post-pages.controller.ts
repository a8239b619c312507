import {
  Body,
  Can,
  Controller,
  CurrentUser,
  Delete,
  Get,
  Guard,
  HttpPost,
  Model,
  Public,
  Put,
  Query,
  redirect,
} from 'postern';
import { Verified } from 'postern/accounts';
import { Permitted } from 'postern/database';
import { Session } from 'postern/session';
import { Storage } from 'postern/storage';
import { view } from 'postern/views';
import { SelectQueryBuilder } from 'typeorm';
import { Comment } from '../comments/comment.entity.js';
import { Post } from '../posts/post.entity.js';
import { PostService } from '../posts/post.service.js';
import { User } from '../users/user.entity.js';
import { PageNumber, PostForm } from './page.requests.js';
import { PostFormPage } from './views/post-form.page.js';
import { PostListPage } from './views/post-list.page.js';
import { PostPage } from './views/post.page.js';

const POSTS_PER_PAGE = 12;
const COMMENTS_PER_PAGE = 50;

@Controller({ prefix: false })
@Guard('web')
export class PostPagesController {
  constructor(
    private readonly posts: PostService,
    private readonly storage: Storage,
    private readonly session: Session,
  ) {}

  @Get()
  @Public()
  async index(@Query() { page }: PageNumber, @Permitted('view', Post) query: SelectQueryBuilder<Post>) {
    query.leftJoinAndSelect('post.user', 'author').leftJoinAndSelect('post.tags', 'tag').orderBy('post.id', 'DESC');
    const { records, pages } = await onePage(query, page, POSTS_PER_PAGE);
    const entries = records.map((post) => ({ post, coverUrl: this.#coverUrl(post) }));
    return view(PostListPage, { entries, pages });
  }

  @Get('posts/create')
  @Verified()
  @Can('create', Post)
  create() {
    return view(PostFormPage);
  }

  @HttpPost('posts')
  @Verified()
  @Can('create', Post)
  async store(@Body() { published, cover, ...fields }: PostForm, @CurrentUser() user: User) {
    const post = await this.posts.create(user, { ...fields, publishedAt: published ? new Date() : null });
    if (cover) await this.posts.replaceCover(post, cover);
    return this.#done('Your post is saved.', `/posts/${post.id}`);
  }

  @Get('posts/:post')
  @Public()
  @Can('view', Post)
  async show(
    @Model({ relations: ['user'] }) post: Post,
    @Query() { page }: PageNumber,
    @Permitted('view', Comment) query: SelectQueryBuilder<Comment>,
  ) {
    query.where({ postId: post.id }).leftJoinAndSelect('comment.user', 'author').orderBy('comment.id', 'DESC');
    const { records, pages } = await onePage(query, page, COMMENTS_PER_PAGE);
    // The policy asks whose post a comment is on.
    const comments = records.map((comment) => Object.assign(comment, { post }));
    return view(PostPage, { post, coverUrl: this.#coverUrl(post), comments, pages });
  }

  @Get('posts/:post/edit')
  @Can('update', Post)
  edit(@Model() post: Post) {
    return view(PostFormPage, { post });
  }

  @Put('posts/:post')
  @Can('update', Post)
  async update(@Model() post: Post, @Body() { published, cover, ...fields }: PostForm) {
    await this.posts.update(post, { ...fields, publishedAt: published ? (post.publishedAt ?? new Date()) : null });
    if (cover) await this.posts.replaceCover(post, cover);
    return this.#done('Your changes are saved.', `/posts/${post.id}`);
  }

  @Delete('posts/:post')
  @Can('delete', Post)
  async destroy(@Model() post: Post) {
    await this.posts.delete(post);
    return this.#done('The post is deleted.', '/');
  }

  /** A path, so that the page's security policy allows it under any name of this host. */
  #coverUrl({ cover }: Post): string | null {
    return cover && new URL(this.storage.url(cover)).pathname;
  }

  #done(status: string, path: string) {
    this.session.flash('status', status);
    return redirect(path);
  }
}

/** One record more than fits tells whether there is a further page. */
async function onePage<T extends object>(query: SelectQueryBuilder<T>, page: number, size: number) {
  const found = await query
    .skip((page - 1) * size)
    .take(size + 1)
    .getMany();
  return { records: found.slice(0, size), pages: { page, more: found.length > size } };
}
