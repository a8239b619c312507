import { AuthModule, jwtGuard, Module } from 'postern';
import { AccountsModule } from 'postern/accounts';
import { entityUsers, personalTokenGuard } from 'postern/database';
import { sessionGuard } from 'postern/session';
import { PagesConfig } from '../pages/pages.config.js';
import { User } from './user.entity.js';

const users = entityUsers(User);

@Module({
  imports: [
    AuthModule.forRoot({
      default: 'api',
      guards: {
        api: jwtGuard({ users }),
        web: sessionGuard({ users, homeRoute: 'dashboard' }),
        token: personalTokenGuard({ users, realm: 'api' }),
      },
    }),
    AccountsModule.forRootAsync({
      inject: [PagesConfig],
      useFactory: ({ site }: PagesConfig) => ({ user: User, site }),
    }),
  ],
})
export class UsersModule {}
