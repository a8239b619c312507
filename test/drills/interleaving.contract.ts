import { Agent } from 'node:http';
import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import { Auth } from 'postern';
import { Database } from 'postern/database';
import { createPermissionTables, Permissions } from 'postern/permissions';
import { serve } from '../support/app.js';
import { createDatabase, type DatabaseKind } from '../support/services.js';
import { bearer, inParallel, must } from './client.js';
import { Clerk, Entry, ledgerModule } from './fixtures/ledger.js';
import { seeded } from './odd-input.js';

const [CLERKS, TEAMS] = [24, 5];

export function interleavingContract(kind: DatabaseKind) {
  it(`keeps each request to its own user, team, transaction and scoped service on ${kind}`, async () => {
    const database = await createDatabase(kind);
    const env = { APP_KEY: 'Zk3v9Qw1Lx7Tn5Rb2Yc8Hd4Jf6Mg0PsAeUiOoKq' };
    const { app, url } = await serve({ imports: [ledgerModule(database.options)] }, { env });
    // Fewer connections than clerks, so that each one carries the requests of many.
    const agent = new Agent({ keepAlive: true, maxSockets: 20 });
    try {
      const connection = await (await app.make(Database)).connection();
      const runner = connection.createQueryRunner();
      await createPermissionTables(runner, { teams: true }).finally(() => runner.release());
      const [auth, permissions] = [await app.make(Auth), await app.make(Permissions)];
      const clerks = await inParallel(CLERKS, 1, async (index) => {
        const clerk = await connection.manager.save(Clerk, { team: (index % TEAMS) + 1 });
        // A role in every team, so that another request's team would show as another role.
        for (let team = 1; team <= TEAMS; team++) {
          const role = await permissions.findOrCreateRole(`clerk-${clerk.id}-in-${team}`);
          await permissions.withTeam(team, () => permissions.assignRole(clerk, role));
        }
        const { access_token } = (await auth.guard('api').login(clerk)) as { access_token: string };
        return { ...clerk, headers: bearer(access_token) };
      });

      const plans = fc.sample(
        fc.record({ clerk: fc.constantFrom(...clerks), doomed: fc.boolean(), pause: fc.nat(3) }),
        seeded(240),
      );
      await inParallel(plans.length, 40, async (index) => {
        const [{ clerk, doomed, pause }, mark] = [plans[index], `mark-${index}`];
        const { text } = await must(url, 'POST /entries', {
          agent,
          headers: clerk.headers,
          json: { mark, doomed, pause },
        });
        const stages = doomed ? [false, true, false] : [false, true, false, false];
        expect(JSON.parse(text)).toEqual({
          teamAtFirst: null,
          doomedInSight: doomed ? [mark] : [],
          sights: stages.map((inTransaction, stage) => ({
            user: clerk.id,
            team: String(clerk.team),
            roles: [`clerk-${clerk.id}-in-${clerk.team}`],
            inTransaction,
            notes: Array(stage + 1).fill(mark),
          })),
        });
      });

      const kept = plans.flatMap(({ doomed }, index) => (doomed ? [] : [`mark-${index}`]));
      expect((await connection.manager.find(Entry)).map(({ mark }) => mark).sort()).toEqual(kept.sort());
    } finally {
      agent.destroy();
      await app.close();
      await database.drop();
    }
  }, 240_000);
}
