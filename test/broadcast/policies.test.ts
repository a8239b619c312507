import { describe, expect, it } from '@jest/globals';
import { AllowGuest, anyOf, Auth, Controller, HttpPost, Policy, where } from 'postern';
import { privateChannel } from 'postern/broadcast';
import { Database, DatabaseModule, Hidden } from 'postern/database';
import { sessionGuard, SessionModule, Web, WithoutCsrf } from 'postern/session';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Members, type Member } from '../auth/fixtures.js';
import { ACCEPTED, refused, serveBroadcast } from './fixtures.js';

@Entity()
class Post {
  @PrimaryGeneratedColumn() id: number;
  @Column() userId: number;
  @Column() slug: string;
  @Column() published: boolean;
  @Column({ select: false }) editKey: string;
  @Column() @Hidden() authorIp: string;
}

@Policy(Post)
class PostPolicy {
  @AllowGuest()
  view(user: Member | null) {
    return anyOf(where<Post>({ published: true }), user && where<Post>({ userId: user.id }));
  }
}

async function start() {
  const channels = [
    privateChannel('posts.:post', { can: ['view', Post] }),
    privateChannel('open.:slug', { can: ['view', Post, { key: 'slug' }], guests: true }),
    privateChannel('both.:id.:post', {
      can: ['view', Post, { param: 'post' }],
      authorize: (user: Member, { id }) => String(user.id) === id,
    }),
  ];
  const main = { type: 'better-sqlite3' as const, database: ':memory:', entities: [Post], synchronize: true };
  const imports = [DatabaseModule.forRoot({ connections: { main } })];
  const served = await serveBroadcast({ channels }, { imports, providers: [PostPolicy] });
  const posts = await (await served.app.make(Database)).repository(Post);
  const secrets = { userId: 1, editKey: 'key', authorIp: '192.0.2.1' };
  const saved = await posts.save(
    posts.create([
      { slug: 'draft', published: false, ...secrets },
      { slug: 'live', published: true, ...secrets },
    ]),
  );
  const { members, clientOf, client } = served;
  const [ada, bob, guest] = [await clientOf(members.ada), await clientOf(members.bob), await client()];
  return { ...served, posts, saved, ada, bob, guest };
}

describe('a channel with an ability', () => {
  it('applies the guard, then finds the record, then asks its policy', async () => {
    const { ada, bob, guest } = await start();
    for (const name of ['posts.2', 'posts.9'])
      expect(await guest.subscribe(name)).toMatchObject(refused(401, 'E_UNAUTHENTICATED'));
    for (const name of ['posts.9', 'posts.abc'])
      expect(await bob.subscribe(name)).toMatchObject(refused(404, 'E_NOT_FOUND'));
    expect(await bob.subscribe('posts.1')).toMatchObject(refused(403, 'E_FORBIDDEN'));
    expect([await bob.subscribe('posts.2'), await ada.subscribe('posts.1')]).toEqual([ACCEPTED, ACCEPTED]);
  });

  it('lets the policy decide for guests when it says so', async () => {
    const { guest } = await start();
    expect(await guest.subscribe('open.live')).toEqual(ACCEPTED);
    expect(await guest.subscribe('open.draft')).toMatchObject({ success: false, error: { status: 401 } });
  });

  it('needs its own rule to allow as well', async () => {
    const { bob } = await start();
    for (const name of ['both.1.2', 'both.2.1'])
      expect(await bob.subscribe(name)).toMatchObject(refused(403, 'E_FORBIDDEN'));
    expect(await bob.subscribe('both.2.2')).toEqual(ACCEPTED);
  });

  it('loads the record again for a recheck', async () => {
    const { bob, posts, broadcaster } = await start();
    await bob.subscribe('posts.2');
    await posts.update(2, { published: false });
    await broadcaster.recheck('posts.2');
    expect(await bob.hear(1)).toMatchObject([['unsubscribed', { channel: 'posts.2', error: { status: 403 } }]]);
  });

  it('never carries a hidden column', async () => {
    const { ada, saved, broadcaster } = await start();
    await ada.subscribe('posts.1');
    await broadcaster.broadcast('posts.1', 'saved', { posts: [saved[0]] });
    const [[, payload]] = await ada.hear(1);
    expect(payload).toEqual({ posts: [{ id: 1, userId: 1, slug: 'draft', published: false }] });
  });
});

it('admits a session by its cookie, from the own origin only and until it logs out', async () => {
  @Controller()
  @Web()
  @WithoutCsrf()
  class LoginController {
    constructor(private readonly auth: Auth) {}

    @HttpPost('login')
    async login() {
      await this.auth.guard('web').loginUsingId(1);
    }

    @HttpPost('logout')
    logout() {
      return this.auth.guard('web').logout();
    }
  }
  const members = new Members();
  const { http, url, client } = await serveBroadcast(
    { channels: [privateChannel('web.:n', { guard: 'web', authorize: () => true })] },
    {
      members,
      guards: { web: sessionGuard({ users: members }) },
      imports: [SessionModule.forRoot()],
      controllers: [LoginController],
    },
  );
  const cookie = (await http.post('/login'))
    .get('Set-Cookie')!
    .map((line) => line.split(';')[0])
    .join('; ');
  await expect(client({ extraHeaders: { cookie, origin: 'https://other.example' } })).rejects.toThrow(/error/);
  const ada = await client({ extraHeaders: { cookie, origin: url } });
  expect(await ada.subscribe('web.1')).toEqual(ACCEPTED);
  await http.post('/logout').set('Cookie', cookie);
  expect(await ada.subscribe('web.2')).toMatchObject(refused(401, 'E_UNAUTHENTICATED'));
});
