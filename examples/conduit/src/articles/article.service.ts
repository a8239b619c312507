import { randomBytes } from 'node:crypto';
import { Injectable } from 'postern';
import { InjectRepository, Transactional } from 'postern/database';
import { Repository } from 'typeorm';
import { Follow, User } from '../users/user.entity.js';
import { Article, Favorite, Tag } from './article.entity.js';
import type { ArticleFilters, NewArticle, UpdateArticle } from './article.requests.js';

const LARGEST_PAGE = 1000;

/** The random end keeps equal titles apart, also when they arrive together. */
function slugOf(title: string): string {
  const letters = title.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  return [...(letters.slice(0, 200).match(/[a-z\d]+/g) ?? []), randomBytes(5).toString('hex')].join('-');
}

@Injectable()
export class ArticleService {
  constructor(
    @InjectRepository(Article) private readonly articles: Repository<Article>,
    @InjectRepository(Tag) private readonly tags: Repository<Tag>,
    @InjectRepository(Favorite) private readonly favorites: Repository<Favorite>,
  ) {}

  /** One page, newest first, and the count of all that match. */
  list({ tag, author, favorited, offset, limit }: ArticleFilters, follower?: User): Promise<[Article[], number]> {
    const query = this.articles
      .createQueryBuilder('article')
      .innerJoinAndSelect('article.author', 'author')
      .leftJoinAndSelect('article.tags', 'tag');
    if (tag) query.innerJoin('article.tags', 'wanted', 'wanted.name = :tag', { tag });
    if (author) query.where('author.username = :author', { author });
    if (favorited) {
      query.innerJoin(Favorite, 'favorite', 'favorite.articleId = article.id');
      query.innerJoin(User, 'fan', 'fan.id = favorite.userId AND fan.username = :favorited', { favorited });
    }
    if (follower) {
      query.innerJoin(Follow, 'follow', 'follow.authorId = author.id AND follow.followerId = :id', { id: follower.id });
    }
    return query.orderBy('article.id', 'DESC').skip(offset).take(Math.min(limit, LARGEST_PAGE)).getManyAndCount();
  }

  /** The most used first. */
  async tagNames(): Promise<string[]> {
    const query = this.tags.createQueryBuilder('tag').select('tag.name', 'name').groupBy('tag.name');
    const rows = await query.orderBy('COUNT(*)', 'DESC').addOrderBy('tag.name').getRawMany<{ name: string }>();
    return rows.map(({ name }) => name);
  }

  @Transactional()
  async create(author: User, { tagList = [], ...fields }: NewArticle): Promise<Article> {
    const now = new Date();
    const generated = { authorId: author.id, slug: slugOf(fields.title), createdAt: now, updatedAt: now };
    const { id } = await this.articles.save({ ...fields, ...generated });
    await this.#addTags(id, tagList);
    return this.articles.findOneByOrFail({ id });
  }

  @Transactional()
  async update({ id, updatedAt }: Article, { tagList, ...fields }: UpdateArticle): Promise<Article> {
    // Clients tell versions apart by this time, so it moves on even within one millisecond.
    await this.articles.update(id, { ...fields, updatedAt: new Date(Math.max(Date.now(), updatedAt.getTime() + 1)) });
    if (tagList) {
      await this.tags.delete({ articleId: id });
      await this.#addTags(id, tagList);
    }
    return this.articles.findOneByOrFail({ id });
  }

  async delete({ id }: Article): Promise<void> {
    await this.articles.delete(id);
  }

  async setFavorite(user: User, article: Article, favorited: boolean): Promise<void> {
    const favorite = { articleId: article.id, userId: user.id };
    if (favorited) await this.favorites.createQueryBuilder().insert().values(favorite).orIgnore().execute();
    else await this.favorites.delete(favorite);
  }

  async #addTags(articleId: number, names: string[]): Promise<void> {
    await this.tags.insert([...new Set(names)].map((name, position) => ({ articleId, position, name })));
  }
}
