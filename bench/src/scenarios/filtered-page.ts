import { deepStrictEqual } from 'node:assert';
import { anyOf, bootstrap, Module, Policy, where } from 'postern';
import { Database, DatabaseModule, PermittedQueries } from 'postern/database';
import { DataSource, type Repository, type SelectQueryBuilder } from 'typeorm';
import { withDatabase } from '../harness/databases.js';
import { report, ROUNDS } from '../harness/report.js';
import { compareTimes, type Timed } from '../harness/timing.js';
import { Post, User } from '../servers/model.js';

@Policy(Post)
class PostPolicy {
  view(user: User) {
    return anyOf(where<Post>({ publishedAt: { lte: new Date() } }), where<Post>({ userId: user.id }));
  }
}

const ROWS = `INSERT INTO posts ("userId", title, body, "publishedAt")
  SELECT n % 1000, 'Title ' || n, repeat('text ', 20), CASE WHEN n % 10 = 0 THEN timestamp '2020-01-01' + n * interval '1 minute' END
  FROM generate_series(1, 1000000) n`;

export function filteredPage(): Promise<void> {
  return withDatabase('postgres', async (database) => {
    const options = { ...database, entities: [Post] };
    const source = await new DataSource({ ...options, synchronize: true }).initialize();
    await source.query(ROWS);
    await source.query('VACUUM ANALYZE posts');

    @Module({ imports: [DatabaseModule.forRoot({ connections: { main: options } })], providers: [PostPolicy] })
    class AppModule {}
    const app = await bootstrap(AppModule, { envFile: false, env: { NODE_ENV: 'production' } });
    const permitted = await app.make(PermittedQueries);
    const user = Object.assign(new User(), { id: 7 });

    type Query = SelectQueryBuilder<Post>;
    const filtered = (): Promise<Query> => permitted.query('view', Post, { user });
    const byHand = (posts: Repository<Post>) => async (): Promise<Query> =>
      posts
        .createQueryBuilder('post')
        .where('post.publishedAt <= :now OR post.userId = :id', { now: new Date(), id: user.id });
    const inApplication = byHand(await (await app.make(Database)).repository(Post));
    const newest = (query: Query): Query => query.orderBy('post.id', 'DESC').take(20);
    const page = { times: 200, turns: ROUNDS * 20, read: (query: Query) => newest(query).getMany() };
    const withTotal = { times: 3, turns: ROUNDS * 3, read: (query: Query) => newest(query).getManyAndCount() };
    const target = { atMost: 1.2 };
    const cases = [
      ['A policy-filtered page of 1,000,000 rows, against the hand-written query', page, inApplication, target],
      ['The same with its total', withTotal, inApplication, target],
      // Another connection is another server process, and the core that each one gets moves this ratio widely.
      ['The page, against that query on TypeORM without Postern', page, byHand(source.getRepository(Post)), {}],
    ] as const;

    for (const [title, { times, turns, read }, peer, bound] of cases) {
      const ids = async (build: typeof filtered): Promise<unknown[]> =>
        [await read(await build())].flat(2).map((row) => (row instanceof Post ? row.id : row));
      deepStrictEqual(await ids(filtered), await ids(peer));
      const timed = (build: typeof filtered): Timed => ({
        times,
        async run(count) {
          while (count--) await read(await build());
        },
      });
      report(title, await compareTimes(timed(filtered), timed(peer), turns), bound);
    }
    await Promise.all([app.close(), source.destroy()]);
  });
}
