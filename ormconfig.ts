import type { Environment } from 'postern';
import { databaseUrl, type DatabaseOptions } from 'postern/database';
import { Comment } from './examples/blog/src/comments/comment.entity.js';
import { CreateBlog1797724800000 } from './examples/blog/src/migrations/1797724800000-create-blog.js';
import { CreateRoles1797724900000 } from './examples/blog/src/migrations/1797724900000-create-roles.js';
import { Post, PostTag } from './examples/blog/src/posts/post.entity.js';
import { User } from './examples/blog/src/users/user.entity.js';

/** The blog's connections, for the application and for migrations alike. */
export default function ormconfig(environment: Environment): DatabaseOptions {
  return {
    default: 'main',
    connections: {
      main: {
        ...databaseUrl(environment.get('DATABASE_URL') ?? 'sqlite:storage/blog.db'),
        entities: [User, Post, PostTag, Comment],
        migrations: [CreateBlog1797724800000, CreateRoles1797724900000],
      },
    },
    slowQuery: '500ms',
  };
}
