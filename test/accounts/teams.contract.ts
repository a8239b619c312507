import { describe, expect, it } from '@jest/globals';
import { Can, Controller, Get, Guard } from 'postern';
import { CurrentTeam, type Team } from 'postern/accounts';
import { HasRole, Permissions } from 'postern/permissions';
import { fieldsOf, PASSWORD, propsOf, statusesOf, travel, type Site } from './site.js';

export const teamRoles = {
  admin: ['team.update', 'team.invite', 'team.members', 'reports.read'],
  recruiter: ['team.invite'],
  member: [],
};

@Controller('reports')
@Guard('api', 'web')
export class ReportsController {
  constructor(private readonly permissions: Permissions) {}

  @Get()
  @Can('reports.read')
  read(@CurrentTeam() team: Team) {
    expect(this.permissions.currentTeam()).toBe(team.id);
    return { team: team.id };
  }

  @Get('everything')
  @HasRole('admin')
  everything() {}
}

export function teamsContract(site: Site) {
  const { browser, link, register, signedIn, submit } = site;
  const accept = ({ http }, token) => http.post('/api/me/team-invitations').send({ token });

  async function found() {
    const owner = await register({ confirmed: true });
    const { id } = (await owner.http.post('/api/me/teams').send({ name: 'Engines' }).expect(201)).body;
    const path = `/api/me/teams/${id}`;
    const invite = async (email, role = 'member', by = owner) => {
      const nth = site.mailsTo(email, /invitation/).length + 1;
      await by.http.post(`${path}/invitations`).send({ email, role }).expect(201);
      return (await link(email, /invitation/, nth)).split('/').at(-1);
    };
    const pathOf = async ({ email }) =>
      `${path}/members/${(await owner.http.get(path)).body.members.find((one) => one.email === email).id}`;
    const join = async (role) => {
      const user = await register({ verified: true });
      await accept(user, await invite(user.email, role)).expect(200);
      return { ...user, path: await pathOf(user) };
    };
    return { id, path, owner: { ...owner, path: await pathOf(owner) }, invite, join };
  }

  describe('teams', () => {
    it("give the application's routes the current team and its roles, and no global role", async () => {
      const [first, second] = [await found(), await found()];
      const admin = await first.join('admin');
      await admin.http.get('/reports').expect(200, { team: first.id });
      await admin.http.get('/reports/everything').expect(403);
      await accept(admin, await second.invite(admin.email)).expect(200);
      await admin.http.get('/reports').expect(403);
      await admin.http.post(`${first.path}/switch`).expect(204);
      const answers = await Promise.all([admin, second.owner, admin].map(({ http }) => http.get('/reports')));
      expect(answers.map(({ body }) => body.team)).toEqual([first.id, second.id, first.id]);
      await (await register()).http.get('/reports').expect(403);
    });

    it('do not exist for an outsider', async () => {
      const [{ path, owner }, other] = [await found(), await found()];
      const { http } = other.owner;
      await http.get(path).expect(404);
      await http.post(`${path}/switch`).expect(404);
      await http.post(`${path}/invitations`).send({ email: 'x@example.com', role: 'admin' }).expect(404);
      await http.delete(path).expect(404);
      await http.delete(owner.path.replace(path, other.path)).expect(404);
      await http.get('/api/me/teams/%F0%9F%94%91%20').expect(404);
    });

    it('let only those who may invite, rename, remove and change roles, and never above their own', async () => {
      const { path, owner, join } = await found();
      const [admin, recruiter, member] = [await join('admin'), await join('recruiter'), await join('member')];
      const invite = ({ http }, role) => http.post(`${path}/invitations`).send({ email: site.newEmail(), role });
      await invite(member, 'member').expect(403);
      await invite(recruiter, 'admin').expect(422);
      await invite(owner, 'owner').expect(422);
      await invite(recruiter, 'member').expect(201);
      expect((await member.http.get(path)).body.invitations).toEqual([]);
      await member.http.patch(path).send({ name: 'Mine' }).expect(403);
      await member.http.patch(member.path).send({ role: 'admin' }).expect(403);
      await recruiter.http.delete(member.path).expect(403);
      await admin.http.patch(admin.path).send({ role: 'owner' }).expect(422);
      await admin.http.patch(member.path).send({ role: 'admin' }).expect(204);
      await member.http.get('/reports').expect(200);
      await owner.http.patch(member.path).send({ role: 'member' }).expect(204);
      await member.http.get('/reports').expect(403);
    });

    it("take a removed member's roles and invitations at once", async () => {
      const { id, path, owner, join, invite } = await found();
      const [admin, friend] = [await join('admin'), await register({ verified: true })];
      const token = await invite(friend.email, 'admin', admin);
      await owner.http.delete(admin.path).expect(204);
      await admin.http.get('/reports').expect(403);
      await admin.http.post(`${path}/switch`).expect(404);
      await accept(friend, token).expect(404);
      const permissions = await site.app().make(Permissions);
      const user = await (await site.users()).findOneByOrFail({ email: admin.email });
      expect(await permissions.withTeam(id, () => permissions.getRoleNames(user))).toEqual([]);
    });

    it('always have one owner', async () => {
      const { path, owner, join } = await found();
      const [admin, member] = [await join('admin'), await join('member')];
      await admin.http.delete(owner.path).expect(403);
      await admin.http.patch(owner.path).send({ role: 'member' }).expect(403);
      await owner.http.patch(owner.path).send({ role: 'member' }).expect(403);
      await owner.http.delete(owner.path).expect(422);
      expect(fieldsOf(await owner.http.delete('/api/me').send({ password: PASSWORD }).expect(422))).toEqual(['team']);
      const handOvers = [admin, member].map(({ path }) => owner.http.post(`${path}/make-owner`));
      expect(await statusesOf(handOvers)).toEqual([204, 403]);
      await owner.http.delete(path).expect(403);
      await owner.http.delete('/api/me').send({ password: PASSWORD }).expect(204);
      const roles = (await admin.http.get(path)).body.members.map(({ role }) => role);
      expect([roles.length, roles.filter((role) => role === 'owner').length]).toEqual([2, 1]);
    });

    it.each(['team', 'account'])('leave nothing behind when the %s is deleted', async (what) => {
      const { id, path, owner, invite, join } = await found();
      await invite(site.newEmail());
      const member = await join('member');
      if (what === 'account') await member.http.delete(member.path).expect(204);
      await owner.http
        .delete(what === 'team' ? path : '/api/me')
        .send({ password: PASSWORD })
        .expect(204);
      for (const table of ['accounts', 'team_members', 'team_invitations', 'model_has_roles'])
        expect(await site.query(`SELECT * FROM postern_${table} WHERE team_id = '${id}'`)).toEqual([]);
      expect(await site.query(`SELECT * FROM postern_teams WHERE id = '${id}'`)).toEqual([]);
    });
  });

  describe('an invitation', () => {
    it('is for that verified address alone, and works once', async () => {
      const [{ invite }, email] = [await found(), site.newEmail()];
      const token = await invite(email);
      expect(JSON.stringify(await site.query('SELECT * FROM postern_team_invitations'))).not.toContain(token);
      await accept(await register({ verified: true }), token).expect(404);
      const invited = await register({ email });
      await accept(invited, token).expect(403);
      await site.api().get(await link(email, /Verify/));
      expect(await statusesOf([1, 2, 3].map(() => accept(invited, token)))).toEqual([200, 404, 404]);
    });

    it('ends when it is replaced, cancelled or seven days old', async () => {
      const [{ path, owner, invite }, user] = [await found(), await register({ verified: true })];
      const [replaced, cancelled] = [await invite(user.email), await invite(user.email)];
      await accept(user, replaced).expect(404);
      await owner.http.delete(`${path}/invitations/${(await owner.http.get(path)).body.invitations[0].id}`).expect(204);
      await accept(user, cancelled).expect(404);
      const late = await invite(user.email);
      travel(7 * 86_400_000);
      await accept({ http: site.api((await site.login(user.email)).body.access_token) }, late).expect(404);
    });

    it("leads a new user through sign-up and verification, with the team's name as text", async () => {
      const [owner, email, name] = [await signedIn((await register()).email), site.newEmail(), '<img src=x>'];
      const { team } = await submit(owner, '/teams', ({ create }) => create, { name });
      const sent = await submit(owner, team.url, ({ invite }) => invite, { email, role: 'member' });
      expect(sent.invitations).toMatchObject([{ email }]);
      expect(site.mailsTo(email, /invitation/)[0].html).toContain('&lt;img src=x&gt;');

      const [path, guest] = [await link(email, /invitation/), browser()];
      await guest.get(path).expect('Location', '/login');
      await guest.post('/register').send({ name: 'Bob', email, password: PASSWORD }).expect('Location', path);
      await guest.get(path).expect('Location', '/verify-email');
      await guest.get(await link(email, /Verify/)).expect('Location', path);
      const joined = await submit(guest, path, ({ accept }) => accept, { token: path.split('/').at(-1) });
      expect(joined.team).toMatchObject({ name, role: 'member', current: true });
      expect([joined.invite, joined.rename, joined.deleteTeam, joined.members[0].remove].filter(Boolean)).toEqual([]);
      expect(propsOf(await guest.get('/dashboard')).team.name).toBe(name);
      expect((await submit(guest, team.url, ({ members }) => members[1].remove)).teams).toEqual([]);
    });
  });
}
