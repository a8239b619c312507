import { Module } from 'postern';
import { PostsModule } from '../posts/posts.module.js';
import { CommentController } from './comment.controller.js';
import { CommentPolicy } from './comment.policy.js';
import { CommentService } from './comment.service.js';

@Module({
  imports: [PostsModule],
  controllers: [CommentController],
  providers: [CommentService, CommentPolicy],
  exports: [CommentService],
})
export class CommentsModule {}
