import { Injectable, type UploadedFile } from 'postern';
import { InjectRepository, Transactional } from 'postern/database';
import { Storage } from 'postern/storage';
import { Repository } from 'typeorm';
import type { User } from '../users/user.entity.js';
import { Post, PostTag } from './post.entity.js';
import type { StorePost, UpdatePost } from './post.requests.js';

@Injectable()
export class PostService {
  constructor(
    @InjectRepository(Post) private readonly posts: Repository<Post>,
    @InjectRepository(PostTag) private readonly tags: Repository<PostTag>,
    private readonly storage: Storage,
  ) {}

  @Transactional()
  async create(author: User, { tags = [], ...fields }: StorePost): Promise<Post> {
    const { id } = await this.posts.save({ ...fields, userId: author.id });
    await this.#addTags(id, tags);
    return this.#load(id);
  }

  @Transactional()
  async update({ id }: Post, { tags, ...fields }: UpdatePost): Promise<Post> {
    await this.posts.update(id, { ...fields, updatedAt: new Date() });
    if (tags) {
      await this.tags.delete({ postId: id });
      await this.#addTags(id, tags);
    }
    return this.#load(id);
  }

  async replaceCover({ id, cover }: Post, image: UploadedFile): Promise<Post> {
    await this.posts.update(id, { cover: await this.storage.putFile('covers', image), updatedAt: new Date() });
    if (cover) await this.storage.delete(cover);
    return this.#load(id);
  }

  async delete({ id, cover }: Post): Promise<void> {
    await this.posts.delete(id);
    if (cover) await this.storage.delete(cover);
  }

  #load(id: number): Promise<Post> {
    return this.posts.findOneOrFail({ where: { id }, relations: { user: true } });
  }

  async #addTags(postId: number, names: string[]): Promise<void> {
    await this.tags.insert(names.map((name, position) => ({ postId, position, name })));
  }
}
