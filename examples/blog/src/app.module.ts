import { AuthorizationModule, ConfigModule, Environment, HttpModule, Module } from 'postern';
import { ApiModule } from 'postern/api';
import { DatabaseModule } from 'postern/database';
import ormconfig from '../../../ormconfig.js';
import { BlogConfig } from './blog.config.js';
import { CommentsModule } from './comments/comments.module.js';
import { PagesConfig } from './pages/pages.config.js';
import { PagesModule } from './pages/pages.module.js';
import { PostsModule } from './posts/posts.module.js';
import { ownAdminRoleError } from './roles/own-admin-role.js';
import { RolesModule } from './roles/roles.module.js';
import { ServicesModule } from './services.module.js';
import { UsersModule } from './users/users.module.js';

@Module({
  imports: [
    ConfigModule.forRoot({ load: [BlogConfig, PagesConfig] }),
    HttpModule.forRootAsync({
      inject: [BlogConfig, Environment],
      useFactory: (config: BlogConfig, { isProduction }: Environment) => ({
        prefix: 'api/v1',
        envelope: true,
        url: isProduction ? config.url : undefined,
      }),
    }),
    DatabaseModule.forRootAsync({ inject: [Environment], useFactory: ormconfig }),
    AuthorizationModule.forRoot({ requireAccessRule: true }),
    ApiModule.forRootAsync({
      inject: [BlogConfig],
      useFactory: ({ metricsToken }: BlogConfig) => ({
        name: 'Postern blog',
        index: '/api',
        versioning: { versions: ['v1'] },
        errors: [ownAdminRoleError],
        metrics: { token: metricsToken },
        accessLog: true,
      }),
    }),
    ServicesModule,
    UsersModule,
    PostsModule,
    CommentsModule,
    RolesModule,
    PagesModule,
  ],
})
export class AppModule {}
