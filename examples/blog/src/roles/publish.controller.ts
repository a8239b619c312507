import { Can, Controller, Guard, HttpCode, HttpPost, Model } from 'postern';
import { Returns } from 'postern/api';
import { Post } from '../posts/post.entity.js';
import { PostResource } from '../posts/post.resource.js';
import { PostService } from '../posts/post.service.js';

@Controller('posts')
@Guard('api')
export class PublishController {
  constructor(private readonly posts: PostService) {}

  /** A post that is already out keeps its date. */
  @HttpPost(':post/publish')
  @HttpCode(200)
  @Can('view', Post)
  @Can('publish', Post)
  @Returns(PostResource)
  publish(@Model({ relations: ['user'] }) post: Post) {
    const now = new Date();
    return post.publishedAt && post.publishedAt <= now ? post : this.posts.update(post, { publishedAt: now });
  }
}
