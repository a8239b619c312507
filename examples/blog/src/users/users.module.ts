import { AuthModule, jwtGuard, Module } from 'postern';
import { AccountsModule } from 'postern/accounts';
import { entityUsers, personalTokenGuard } from 'postern/database';
import { sessionGuard } from 'postern/session';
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
    AccountsModule.forRoot({ user: User, site: { name: 'Postern blog' } }),
  ],
})
export class UsersModule {}
