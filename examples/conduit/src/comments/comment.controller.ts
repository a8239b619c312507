import { Body, Can, Controller, CurrentUser, Delete, Get, Guard, HttpCode, Model, PickType } from 'postern';
import { Post, Public } from 'postern';
import { InjectRepository } from 'postern/database';
import { Repository } from 'typeorm';
import { Article } from '../articles/article.entity.js';
import { NewArticle } from '../articles/article.requests.js';
import { ProfileService } from '../users/profile.service.js';
import { User } from '../users/user.entity.js';
import { Comment } from './comment.entity.js';

class NewComment extends PickType(NewArticle, ['body']) {}

@Controller('articles/:slug/comments')
@Guard()
export class CommentController {
  constructor(
    private readonly profiles: ProfileService,
    @InjectRepository(Comment) private readonly comments: Repository<Comment>,
  ) {}

  @Get()
  @Public()
  async index(@Model({ key: 'slug' }) article: Article, @CurrentUser() viewer: User | null) {
    const comments = await this.comments.find({ where: { articleId: article.id }, order: { id: 'ASC' } });
    return { comments: await this.#present(comments, viewer) };
  }

  @Post()
  async store(@Model({ key: 'slug' }) article: Article, @Body('comment') input: NewComment, @CurrentUser() user: User) {
    const saved = await this.comments.save({ ...input, articleId: article.id, author: user });
    const [comment] = await this.#present([saved], user);
    return { comment };
  }

  @Delete(':comment')
  @Can('delete', Comment, { parent: { entity: Article, key: 'slug' } })
  @HttpCode(204)
  async destroy(@Model() comment: Comment) {
    await this.comments.delete(comment.id);
  }

  async #present(comments: Comment[], viewer: User | null) {
    const authors = comments.map(({ author }) => author);
    const profiles = await this.profiles.present(authors, viewer);
    return comments.map(({ id, createdAt, updatedAt, body }, n) => ({
      id,
      createdAt,
      updatedAt,
      body,
      author: profiles[n],
    }));
  }
}
