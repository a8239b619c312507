import { Module } from 'postern';
import { SessionModule } from 'postern/session';
import { view, ViewsModule } from 'postern/views';
import { CommentsModule } from '../comments/comments.module.js';
import { PostsModule } from '../posts/posts.module.js';
import { CommentPagesController } from './comment-pages.controller.js';
import { PagesConfig } from './pages.config.js';
import { PostPagesController } from './post-pages.controller.js';
import { ErrorPage } from './views/error.page.js';

/** The blog in a browser. It shares its services and policies with the API. */
@Module({
  imports: [
    ViewsModule.forRootAsync({ inject: [PagesConfig], useFactory: ({ engine }: PagesConfig) => ({ engine }) }),
    SessionModule.forRoot({
      // A fault of the server keeps the plain page, which shows the stack in development.
      errorPage: ({ status, message }) => (status < 500 ? view(ErrorPage, { status, message }) : undefined),
    }),
    PostsModule,
    CommentsModule,
  ],
  controllers: [PostPagesController, CommentPagesController],
})
export class PagesModule {}
