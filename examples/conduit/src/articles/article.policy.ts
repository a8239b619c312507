import { Policy } from 'postern';
import type { User } from '../users/user.entity.js';
import { Article } from './article.entity.js';

@Policy(Article)
export class ArticlePolicy {
  update(user: User, article: Article) {
    return article.authorId === user.id;
  }

  delete(user: User, article: Article) {
    return article.authorId === user.id;
  }
}
