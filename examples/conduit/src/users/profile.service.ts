import { Injectable } from 'postern';
import { InjectRepository } from 'postern/database';
import { In, Repository } from 'typeorm';
import { Follow, type User } from './user.entity.js';

@Injectable()
export class ProfileService {
  constructor(@InjectRepository(Follow) private readonly follows: Repository<Follow>) {}

  /** These users as `viewer` sees them, in the same order and in one query. */
  async present(users: User[], viewer: User | null) {
    const ids = [...new Set(users.map(({ id }) => id))];
    const follows = viewer ? await this.follows.findBy({ followerId: viewer.id, authorId: In(ids) }) : [];
    const followed = new Set(follows.map(({ authorId }) => authorId));
    return users.map(({ id, username, bio, image }) => ({ username, bio, image, following: followed.has(id) }));
  }

  async setFollowing(follower: User, author: User, following: boolean): Promise<void> {
    const follow = { followerId: follower.id, authorId: author.id };
    if (following) await this.follows.createQueryBuilder().insert().values(follow).orIgnore().execute();
    else await this.follows.delete(follow);
  }
}
