import { createHash } from 'node:crypto';
import { afterEach, expect, it, jest } from '@jest/globals';
import { Auth, Controller, Get, Guard, TokenCan } from 'postern';
import { entityUsers, personalTokenGuard, PersonalTokens, type PersonalTokenGuardOptions } from 'postern/database';
import { bearer } from '../../auth/fixtures.js';
import { advance } from '../../auth/revocation.contract.js';
import { User, type useUsers } from './fixtures.js';

@Controller()
@Guard('api', 'token')
class Deployments {
  @Get('deploy')
  @TokenCan('deploy')
  async deploy(auth: Auth) {
    return { guard: auth.currentGuard(), admin: await auth.tokenCan('admin') };
  }
}

export function personalTokensContract({ start: serveUsers }: ReturnType<typeof useUsers>) {
  afterEach(() => void jest.restoreAllMocks());

  async function start(options: Partial<PersonalTokenGuardOptions> = {}, more = {}) {
    const users = entityUsers(User, { active: (user) => user.enabled });
    const guards = { token: personalTokenGuard({ users, ...options }), ...more };
    const served = await serveUsers(users, { default: 'token', guards }, { controllers: [Deployments] });
    const [ada, bob] = await served.rows.find({ order: { id: 'ASC' } });
    return { ...served, ada: ada!, bob: bob!, tokens: await served.app.make(PersonalTokens) };
  }

  it('shows a token once, stores its hash, and identifies by it', async () => {
    const { tokens, ada, me, db } = await start();
    const { token, ...created } = await tokens.create(ada, 'Läptop 💻');
    expect(created).toEqual({
      id: expect.any(String),
      name: 'Läptop 💻',
      abilities: ['*'],
      created_at: expect.any(Date),
      last_used_at: null,
      expires_at: null,
    });
    expect(await tokens.list(ada)).toEqual([created]);
    const stored = JSON.stringify(await (await db.manager()).query('SELECT * FROM postern_personal_tokens'));
    expect(stored).not.toContain(token.slice(4));
    expect(stored).toContain(createHash('sha256').update(token).digest('hex'));
    expect((await me(token).expect(200)).body.email).toBe(ada.email);
    for (const bad of [token.toLowerCase(), token.slice(0, -1), created.id, "pst_' OR 1=1"])
      await me(bad)
        .expect(401)
        .expect('WWW-Authenticate', /realm="token", error="invalid_token"/);
  });

  it('limits a token to its abilities, and a JWT to none', async () => {
    const { tokens, ada, http, auth } = await start();
    const deploy = async (abilities: string[]) =>
      http.get('/deploy').set(bearer((await tokens.create(ada, 'ci', { abilities })).token));
    expect((await deploy(['deploy'])).body).toEqual({ guard: 'token', admin: false });
    expect((await deploy(['*'])).body).toEqual({ guard: 'token', admin: true });
    expect((await deploy([])).status).toBe(403);
    const { status, body, headers } = await deploy(['read', 'Deploy']);
    expect([status, body.error.code, headers['www-authenticate']]).toEqual([
      403,
      'E_INSUFFICIENT_SCOPE',
      'Bearer realm="token", error="insufficient_scope", scope="deploy"',
    ]);
    const { access_token } = await auth.guard('api').login(ada);
    await http.get('/deploy').set(bearer(access_token)).expect({ guard: 'api', admin: true });
  });

  it('expires tokens, and prunes them', async () => {
    const { tokens, ada, me, http } = await start({ expiresIn: '1h' });
    const [short, long] = [await tokens.create(ada, 'short'), await tokens.create(ada, 'long', { expiresIn: '2d' })];
    advance(3_600_000);
    expect((await me(short.token).expect(401)).body.error.code).toBe('E_TOKEN_EXPIRED');
    expect((await http.get('/deploy').set(bearer(short.token))).body.error.code).toBe('E_TOKEN_EXPIRED');
    await me(long.token).expect(200);
    expect((await tokens.list(ada)).map(({ name }) => name)).toEqual(['long']);
    expect(await tokens.prune()).toBe(1);
  });

  it('revokes a token for its owner alone, at logout, or all at once', async () => {
    const { tokens, ada, bob, me, http } = await start();
    const [one, two, three] = await Promise.all(['1', '2', '3'].map((name) => tokens.create(ada, name)));
    const bobs = await tokens.create(bob, 'his');
    for (const id of [0, undefined, '\0', '%']) expect(await tokens.revoke(ada, id as string)).toBe(false);
    expect([await tokens.revoke(bob, one!.id), await tokens.revoke(ada, one!.id)]).toEqual([false, true]);
    await http.post('/logout').set(bearer(two!.token)).expect(204);
    expect(await tokens.revokeAll(ada)).toBe(1);
    for (const { token } of [one!, two!, three!]) await me(token).expect(401);
    await me(bobs.token).expect(200);
  });

  it('joins in a logout everywhere', async () => {
    const { tokens, ada, me, http, auth } = await start();
    const [current, other] = [await tokens.create(ada, 'current'), await tokens.create(ada, 'other')];
    await http.post('/logout-others').set(bearer(current.token)).expect(204);
    await me(other.token).expect(401);
    await me(current.token).expect(200);
    await auth.logoutEverywhere(ada, { guard: 'api' });
    await me(current.token).expect(401);
    expect(await tokens.list(ada)).toEqual([]);
    await me((await tokens.create(ada, 'later')).token).expect(200);
  });

  it("refuses a disabled user's token, and gives none to a later user with the same id", async () => {
    const { tokens, ada, me, rows } = await start();
    const { token } = await tokens.create(ada, 'old');
    await rows.update(1, { enabled: false });
    await me(token).expect(401);
    await rows.delete(1);
    const eve = await rows.save({ id: 1, email: 'eve@example.com' });
    await me(token).expect(401);
    expect(await tokens.list(eve)).toEqual([]);
  });

  it('records the last use without a write on every request', async () => {
    const { tokens, ada, app, auth, db } = await start();
    const request = { headers: { authorization: `Bearer ${(await tokens.create(ada, 'ci')).token}` } };
    const useAfter = async (milliseconds: number) => {
      advance(milliseconds);
      await app.runInContext(() => auth.identify(request as never));
      return (await tokens.list(ada))[0]!.last_used_at!.getTime();
    };
    const writes = jest.spyOn(await db.sql(), 'run');
    const first = await useAfter(0);
    expect([first, await useAfter(299_000), await useAfter(1000)]).toEqual([first, first, first + 300_000]);
    expect(writes).toHaveBeenCalledTimes(2);
  });

  it("keeps two guards' tokens apart", async () => {
    const { tokens, ada, me } = await start({}, { other: personalTokenGuard({ users: entityUsers(User) }) });
    await expect(tokens.create(ada, 'which')).rejects.toThrow(/tokens\.guard\(name\)/);
    await me((await tokens.guard('other').create(ada, 'theirs')).token).expect(401);
    expect(await tokens.guard('token').list(ada)).toEqual([]);
    expect(() => tokens.guard('api')).toThrow('E_GUARD_UNSUPPORTED');
  });

  it('refuses a bad name, ability or lifetime', async () => {
    const { tokens, ada } = await start();
    const attempts = [
      ...['', ' ', 'a\0', 'a'.repeat(256), 5, undefined].map((name) => [name, {}]),
      ...['*', null, ['a b'], [1], Array(101).fill('a')].map((abilities) => ['ci', { abilities }]),
      ...['soon', 0, -1, null, '99999w'].map((expiresIn) => ['ci', { expiresIn }]),
    ] as [string, object][];
    for (const [name, options] of attempts)
      await expect(tokens.create(ada, name, options)).rejects.toMatchObject({
        status: 422,
        code: 'E_INVALID_PERSONAL_TOKEN',
      });
  });
}
