import { Module } from 'postern';
import { PostController } from './post.controller.js';
import { PostPolicy } from './post.policy.js';
import { PostService } from './post.service.js';

@Module({ controllers: [PostController], providers: [PostService, PostPolicy], exports: [PostService, PostPolicy] })
export class PostsModule {}
