import { AuthModule, AuthorizationModule, ConfigModule, HttpModule, jwtGuard, Module } from 'postern';
import { DatabaseModule, databaseUrl, entityUsers } from 'postern/database';
import { ArticleController } from './articles/article.controller.js';
import { Article, Favorite, Tag } from './articles/article.entity.js';
import { ArticlePolicy } from './articles/article.policy.js';
import { ArticlePresenter } from './articles/article.presenter.js';
import { ArticleService } from './articles/article.service.js';
import { CommentController } from './comments/comment.controller.js';
import { Comment } from './comments/comment.entity.js';
import { CommentPolicy } from './comments/comment.policy.js';
import { ConduitConfig } from './conduit.config.js';
import { CreateConduit1797724800000 } from './create-conduit.migration.js';
import { errorFormatter } from './error-formatter.js';
import { ProfileController } from './users/profile.controller.js';
import { ProfileService } from './users/profile.service.js';
import { UserController } from './users/user.controller.js';
import { Follow, User } from './users/user.entity.js';

const entities = [User, Follow, Article, Tag, Favorite, Comment];
const migrations = [CreateConduit1797724800000];

@Module({
  imports: [
    ConfigModule.forRoot({ load: [ConduitConfig] }),
    // Front ends run on other origins, and no cookie signs anyone in.
    HttpModule.forRoot({ prefix: 'api', errorFormatter, cors: { origin: '*' } }),
    DatabaseModule.forRootAsync({
      inject: [ConduitConfig],
      useFactory: (config: ConduitConfig) => ({
        connections: { main: { ...databaseUrl(config.databaseUrl), entities, migrations } },
      }),
    }),
    AuthModule.forRoot({
      guards: { api: jwtGuard({ users: entityUsers(User), scheme: 'Token', refresh: false, expiresIn: '7d' }) },
    }),
    AuthorizationModule.forRoot({ requireAccessRule: true }),
  ],
  controllers: [UserController, ProfileController, ArticleController, CommentController],
  providers: [ProfileService, ArticleService, ArticlePresenter, ArticlePolicy, CommentPolicy],
})
export class AppModule {}
