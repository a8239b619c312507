import { Injectable } from 'postern';
import { InjectRepository } from 'postern/database';
import { In, Repository } from 'typeorm';
import { ProfileService } from '../users/profile.service.js';
import type { User } from '../users/user.entity.js';
import { Favorite, type Article } from './article.entity.js';

/** Shows articles as one viewer sees them, in a number of queries that does not grow with the list. */
@Injectable()
export class ArticlePresenter {
  constructor(
    private readonly profiles: ProfileService,
    @InjectRepository(Favorite) private readonly favorites: Repository<Favorite>,
  ) {}

  async one(article: Article, viewer: User | null) {
    const [summary] = await this.#summaries([article], viewer);
    return { article: { ...summary, body: article.body } };
  }

  async page([articles, articlesCount]: [Article[], number], viewer: User | null) {
    return { articles: await this.#summaries(articles, viewer), articlesCount };
  }

  async #summaries(articles: Article[], viewer: User | null) {
    const listed = { articleId: In(articles.map(({ id }) => id)) };
    const own = viewer ? await this.favorites.findBy({ ...listed, userId: viewer.id }) : [];
    const totals = await this.favorites
      .createQueryBuilder('favorite')
      .select('favorite.articleId', 'id')
      .addSelect('COUNT(*)', 'count')
      .where(listed)
      .groupBy('favorite.articleId')
      .getRawMany<{ id: number; count: string | number }>();
    const authors = articles.map(({ author }) => author);
    const profiles = await this.profiles.present(authors, viewer);

    return articles.map(({ id, slug, title, description, tags, createdAt, updatedAt }, index) => ({
      slug,
      title,
      description,
      tagList: tags.toSorted((a, b) => a.position - b.position).map(({ name }) => name),
      createdAt,
      updatedAt,
      favorited: own.some(({ articleId }) => articleId === id),
      favoritesCount: Number(totals.find((total) => total.id === id)?.count ?? 0),
      author: profiles[index],
    }));
  }
}
