import { ok } from 'node:assert';
import { newEnforcer, newModelFromString } from 'casbin';
import { bootstrap, Gate, Module, type Application } from 'postern';
import { Database, DatabaseModule, repositoryToken } from 'postern/database';
import { Permissions, PermissionsModule } from 'postern/permissions';
import { report } from '../harness/report.js';
import { compareTimes, type Timed } from '../harness/timing.js';
import { User } from '../servers/model.js';

const CASBIN_MODEL = `
[request_definition]
r = sub, obj, act
[policy_definition]
p = sub, obj, act
[role_definition]
g = _, _
[policy_effect]
e = some(where (p.eft == allow))
[matchers]
m = g(r.sub, p.sub) && r.obj == p.obj && r.act == p.act`;

const objects = (count: number): string[] => Array.from({ length: count }, (_, index) => `object${index}`);

/** A user whose one role has `count` permissions. The last of them is asked for, through the gate. */
async function postern(count: number): Promise<Timed & { app: Application }> {
  const main = { type: 'better-sqlite3', database: ':memory:', synchronize: true } as const;
  @Module({
    imports: [
      DatabaseModule.forRoot({ connections: { main: { ...main, entities: [User] } } }),
      PermissionsModule.forRoot(),
    ],
  })
  class AppModule {}
  const app = await bootstrap(AppModule, { envFile: false, env: { NODE_ENV: 'production' } });
  const [permissions, gate] = [await app.make(Permissions), await app.make(Gate)];
  const user = await (
    await app.make(repositoryToken(User))
  ).save({ name: 'User', email: 'user@example.com', password: 'hash' });
  const names = objects(count).map((object) => `${object}.read`);
  await (
    await app.make(Database)
  ).transaction(async () => {
    for (const name of names) await permissions.findOrCreatePermission(name);
    await permissions.givePermissionTo(await permissions.findOrCreateRole('editor'), ...names);
    await permissions.assignRole(user, 'editor');
  });
  const last = names.at(-1)!;
  return {
    app,
    times: 50_000,
    run: (times) =>
      app.runInContext(async (context) => {
        context.user = user;
        while (times--) ok(await gate.allows(last));
      }),
  };
}

async function casbin(count: number): Promise<Timed> {
  const enforcer = await newEnforcer(newModelFromString(CASBIN_MODEL));
  await enforcer.addPolicies(objects(count).map((object) => ['editor', object, 'read']));
  await enforcer.addGroupingPolicy('user', 'editor');
  return {
    times: 300,
    async run(times) {
      while (times--) ok(await enforcer.enforce('user', `object${count - 1}`, 'read'));
    },
  };
}

export async function permissionCheck(): Promise<void> {
  const [few, many] = [await postern(100), await postern(10_000)];
  report('A warm check among 10,000 permissions, against 100', await compareTimes(many, few), { atMost: 1.2 });
  report("casbin's check among 100 rules, against that", await compareTimes(await casbin(100), few), { atLeast: 100 });
  await Promise.all([few.app.close(), many.app.close()]);
}
