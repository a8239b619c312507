import { Module } from 'postern';
import { PermissionsModule } from 'postern/permissions';
import { PostsModule } from '../posts/posts.module.js';
import { PublishController } from './publish.controller.js';
import { RoleController } from './role.controller.js';

@Module({
  imports: [PermissionsModule.forRoot({ defaultGuard: 'api', teams: true }), PostsModule],
  controllers: [RoleController, PublishController],
})
export class RolesModule {}
