import { describe, expect, it } from '@jest/globals';
import {
  Auth,
  AuthModule,
  Body,
  Controller,
  Get,
  Guard,
  jwtGuard,
  Post,
  Injectable,
  UseGuards,
  UseInterceptors,
} from 'postern';
import { CurrentTeam, type Team } from 'postern/accounts';
import { entityUsers } from 'postern/database';
import { HasPermission, Permissions } from 'postern/permissions';
import { sessionGuard } from 'postern/session';
import { latch } from '../support/app.js';
import { codeOf, NEW_PASSWORD, PASSWORD, User, useSite } from './site.js';

const [checked, switched] = [latch(), latch()];

@Injectable()
class Pause {
  async intercept(_context, next) {
    checked.open();
    await switched.opened;
    return next();
  }
}

@Injectable()
class TeamFromQuery {
  constructor(private readonly permissions: Permissions) {}

  canActivate(context) {
    this.permissions.setTeam(context.request.query.team);
    return true;
  }
}

@Controller('settings')
@Guard('api')
@HasPermission('team.update')
class SettingsController {
  @Get('slow')
  @UseInterceptors(Pause)
  slow(@CurrentTeam() team: Team | null) {
    return { id: team?.id };
  }

  @Get('chosen')
  @UseGuards(TeamFromQuery)
  chosen(@CurrentTeam() team: Team | null) {
    return { id: team?.id };
  }
}

@Controller('staff')
class StaffController {
  @Post('login')
  @Guard('staff', { optional: true })
  login(@Body('email') email: string, @Body('password') password: string, auth: Auth) {
    return auth.attemptOrFail({ email, password });
  }
}

describe('accounts beside the application’s own guards and teams', () => {
  const users = entityUsers(User);
  const staff = jwtGuard({ users: entityUsers(User, { name: 'staff' }) });
  const auth = AuthModule.forRoot({ guards: { api: jwtGuard({ users }), web: sessionGuard({ users }), staff } });
  const site = useSite('sqlite', {}, { imports: [auth], controllers: [SettingsController, StaffController] });

  /** Someone who owns one team and is a plain member of another, which is their current one. */
  async function inTwoTeams() {
    const [boss, { email, http }] = [await site.register(), await site.register({ verified: true })];
    const own = (await http.post('/api/me/teams').send({ name: 'Own' })).body.id;
    const other = (await boss.http.post('/api/me/teams').send({ name: 'Other' })).body.id;
    await boss.http.post(`/api/me/teams/${other}/invitations`).send({ email, role: 'member' }).expect(201);
    const token = (await site.link(email, /invitation/)).split('/').at(-1);
    await http.post('/api/me/team-invitations').send({ token }).expect(200);
    return { http, own, other };
  }

  it('gives a handler the team that was checked, though the user switches meanwhile', async () => {
    const { http, own, other } = await inTwoTeams();
    await http.post(`/api/me/teams/${own}/switch`).expect(204);
    const request = http.get('/settings/slow').then(({ body }) => body);
    await checked.opened;
    await http.post(`/api/me/teams/${other}/switch`).expect(204);
    switched.open();
    expect(await request).toEqual({ id: own });
  });

  it('gives a handler the team that the application has set for the checks', async () => {
    const { http, own, other } = await inTwoTeams();
    await http.get(`/settings/chosen?team=${other}`).expect(403);
    await http.get(`/settings/chosen?team=${own}`).expect(200, { id: own });
  });

  it('asks for the second factor on a guard that has the same users under another name', async () => {
    const { email, http } = await site.register({ confirmed: true });
    const { secret } = (await http.post('/api/me/two-factor')).body;
    await http
      .post('/api/me/two-factor/confirm')
      .send({ code: codeOf(secret) })
      .expect(200);
    const { body } = await site.api().post('/staff/login').send({ email, password: PASSWORD }).expect(403);
    const proof = { challenge: body.error.details.challenge, code: codeOf(secret, 1) };
    await site.api().post('/api/auth/two-factor-challenge').send(proof).expect(200);
  });

  it.each(['reset', 'change'])('drops a two-factor set-up that was begun before a password %s', async (how) => {
    const { email, http } = await site.register({ confirmed: true });
    await http.post('/api/me/two-factor').expect(200);
    const password = NEW_PASSWORD;
    if (how === 'change') await http.put('/api/me/password').send({ current_password: PASSWORD, password }).expect(204);
    else await http.post('/api/auth/reset-password').send({ token: await site.resetToken(email), password });
    const owner = site.api((await site.login(email, password).expect(200)).body.access_token);
    await owner.post('/api/auth/confirm-password').send({ password }).expect(204);
    expect((await owner.get('/api/me/two-factor')).body.setup).toBeNull();
  });
});
