import { ok } from 'node:assert';
import { createMongoAbility } from '@casl/ability';
import { bootstrap, Gate, Module, Policy, where } from 'postern';
import { report } from '../harness/report.js';
import { compareTimes, type Timed } from '../harness/timing.js';

class Post {
  userId = 1;
}

@Policy(Post)
class PostPolicy {
  update(user: { id: number }, post: Post) {
    return post.userId === user.id;
  }

  delete(user: { id: number }) {
    return where<Post>({ userId: user.id });
  }
}

@Module({ providers: [PostPolicy] })
class AppModule {}

export async function policyCheck(): Promise<void> {
  const app = await bootstrap(AppModule, { envFile: false, env: { NODE_ENV: 'production' } });
  const gate = await app.make(Gate);
  const [user, post, times] = [{ id: 1 }, new Post(), 100_000];
  const ability = createMongoAbility([{ action: 'update', subject: 'Post', conditions: { userId: user.id } }]);

  const ours = (name: string): Timed => ({
    times,
    async run(count) {
      while (count--) ok(await gate.allows(name, post));
    },
  });
  const casl = (awaited: boolean): Timed => ({
    times,
    async run(count) {
      if (awaited) while (count--) ok(await ability.can('update', post as never));
      else while (count--) ok(ability.can('update', post as never));
    },
  });

  // Inside a context, as in a request, where Node tracks each promise.
  await app.runInContext(async (context) => {
    context.user = user;
    report(
      'An awaited policy check, against a prebuilt CASL ability',
      await compareTimes(ours('update'), casl(false)),
      { atMost: 2 },
    );
    report('The same, with the CASL check awaited too', await compareTimes(ours('update'), casl(true)));
    report(
      'A policy that returns a condition, against the prebuilt ability',
      await compareTimes(ours('delete'), casl(false)),
    );
  });
  await app.close();
}
