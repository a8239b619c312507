import { deepStrictEqual } from 'node:assert';
import { anyOf, bootstrap, Module, Policy, where } from 'postern';
import { DatabaseModule, PermittedQueries } from 'postern/database';
import { DataSource, type SelectQueryBuilder } from 'typeorm';
import { withDatabase } from '../harness/databases.js';
import { report } from '../harness/report.js';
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
    const byHand = async (): Promise<Query> =>
      source
        .getRepository(Post)
        .createQueryBuilder('post')
        .where('post.publishedAt <= :now OR post.userId = :id', { now: new Date(), id: user.id });
    const newest = (query: Query): Query => query.orderBy('post.id', 'DESC').take(20);
    const pages = [
      {
        title: 'A policy-filtered page of 1,000,000 rows',
        times: 500,
        read: (query: Query) => newest(query).getMany(),
      },
      { title: 'The same with its total', times: 3, read: (query: Query) => newest(query).getManyAndCount() },
    ];

    for (const { title, times, read } of pages) {
      const ids = async (build: typeof filtered): Promise<unknown[]> =>
        [await read(await build())].flat(2).map((row) => (row instanceof Post ? row.id : row));
      deepStrictEqual(await ids(filtered), await ids(byHand));
      const timed = (build: typeof filtered): Timed => ({
        times,
        async run(count) {
          while (count--) await read(await build());
        },
      });
      report(`${title}, against the hand-written query`, await compareTimes(timed(filtered), timed(byHand)), {
        atMost: 1.2,
      });
    }
    await Promise.all([app.close(), source.destroy()]);
  });
}
