import { AuthModule, AuthorizationModule, ConfigModule, Environment, HttpModule, jwtGuard, Module } from 'postern';
import { ApiModule } from 'postern/api';
import { DatabaseModule, entityUsers } from 'postern/database';
import ormconfig from '../../../ormconfig.js';
import { BlogConfig } from './blog.config.js';
import { CommentsModule } from './comments/comments.module.js';
import { PostsModule } from './posts/posts.module.js';
import { ServicesModule } from './services.module.js';
import { User } from './users/user.entity.js';
import { UsersModule } from './users/users.module.js';

@Module({
  imports: [
    ConfigModule.forRoot({ load: [BlogConfig] }),
    HttpModule.forRoot({ prefix: 'api/v1', envelope: true }),
    DatabaseModule.forRootAsync({ inject: [Environment], useFactory: ormconfig }),
    AuthModule.forRoot({ default: 'api', guards: { api: jwtGuard({ users: entityUsers(User) }) } }),
    AuthorizationModule.forRoot({ requireAccessRule: true }),
    ApiModule.forRootAsync({
      inject: [BlogConfig],
      useFactory: ({ metricsToken }: BlogConfig) => ({
        name: 'Postern blog',
        index: '/api',
        versioning: { versions: ['v1'] },
        metrics: { token: metricsToken },
        accessLog: true,
      }),
    }),
    ServicesModule,
    UsersModule,
    PostsModule,
    CommentsModule,
  ],
})
export class AppModule {}
