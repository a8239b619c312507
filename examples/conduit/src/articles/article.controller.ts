import { Body, Can, Controller, CurrentUser, Delete, Get, Guard, HttpCode, Model } from 'postern';
import { Post, Public, Put, Query } from 'postern';
import { User } from '../users/user.entity.js';
import { Article } from './article.entity.js';
import { ArticlePresenter } from './article.presenter.js';
import { ArticleFilters, NewArticle, Page, UpdateArticle } from './article.requests.js';
import { ArticleService } from './article.service.js';

@Controller()
@Guard()
export class ArticleController {
  constructor(
    private readonly articles: ArticleService,
    private readonly present: ArticlePresenter,
  ) {}

  @Get('articles')
  @Public()
  async index(@Query() filters: ArticleFilters, @CurrentUser() viewer: User | null) {
    return this.present.page(await this.articles.list(filters), viewer);
  }

  @Get('articles/feed')
  async feed(@Query() page: Page, @CurrentUser() user: User) {
    return this.present.page(await this.articles.list(page, user), user);
  }

  @Get('articles/:slug')
  @Public()
  show(@Model({ key: 'slug' }) article: Article, @CurrentUser() viewer: User | null) {
    return this.present.one(article, viewer);
  }

  @Post('articles')
  async store(@Body('article') input: NewArticle, @CurrentUser() user: User) {
    return this.present.one(await this.articles.create(user, input), user);
  }

  @Put('articles/:slug')
  @Can('update', Article, { key: 'slug' })
  async update(@Model() article: Article, @Body('article') input: UpdateArticle, @CurrentUser() user: User) {
    return this.present.one(await this.articles.update(article, input), user);
  }

  @Delete('articles/:slug')
  @Can('delete', Article, { key: 'slug' })
  @HttpCode(204)
  destroy(@Model() article: Article) {
    return this.articles.delete(article);
  }

  @Post('articles/:slug/favorite')
  @HttpCode(200)
  async favorite(@Model({ key: 'slug' }) article: Article, @CurrentUser() user: User) {
    await this.articles.setFavorite(user, article, true);
    return this.present.one(article, user);
  }

  @Delete('articles/:slug/favorite')
  async unfavorite(@Model({ key: 'slug' }) article: Article, @CurrentUser() user: User) {
    await this.articles.setFavorite(user, article, false);
    return this.present.one(article, user);
  }

  @Get('tags')
  @Public()
  async tags() {
    return { tags: await this.articles.tagNames() };
  }
}
