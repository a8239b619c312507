import { afterEach, expect, it, jest } from '@jest/globals';
import { jwtGuard } from 'postern';
import { bearer, Members, SECRET, serveAuth, type Setup } from './fixtures.js';

/** Moves the clock on, for the guard and for any store that reads it. */
export function advance(milliseconds: number) {
  const now = Date.now() + milliseconds;
  jest.spyOn(Date, 'now').mockReturnValue(now);
}

/** `shared` gives the settings with which an application joins one store, which is empty when a test starts. */
export function revocationContract(shared: () => Setup) {
  afterEach(() => void jest.restoreAllMocks());

  const start = (more: Setup = {}) => {
    const base = shared();
    return serveAuth({ ...base, ...more, auth: { ...base.auth, ...more.auth } });
  };

  it('rotates a refresh token, in whichever process', async () => {
    const [one, two] = [await start(), await start()];
    const first = await one.auth.login(one.members.ada);
    const { body: second } = await two.refresh(first.refresh_token).expect(200);
    expect(second.refresh_token).not.toBe(first.refresh_token);
    await one.me(second.access_token).expect(200);
    await one.refresh(second.refresh_token).expect(200);
  });

  it('keeps tabs that refresh at once signed in, and revokes the family on reuse after the grace', async () => {
    const [one, two] = [
      await start({ jwt: { refresh: { grace: '1m' } } }),
      await start({ jwt: { refresh: { grace: '1m' } } }),
    ];
    const first = await one.auth.login(one.members.ada);
    const elsewhere = await one.auth.login(one.members.ada);
    const tabs = await Promise.all([one, two, one, two].map((app) => app.refresh(first.refresh_token).expect(200)));
    for (const tab of tabs) await two.me(tab.body.access_token).expect(200);

    advance(61_000);
    const latest = await one.refresh(tabs[3]!.body.refresh_token).expect(200);
    await two.refresh(tabs[0]!.body.refresh_token).expect(200);
    const reuse = await two.refresh(first.refresh_token).expect(401);
    expect(reuse.body.error.code).toBe('E_INVALID_REFRESH_TOKEN');
    await one.refresh(latest.body.refresh_token).expect(401);
    await one.me(latest.body.access_token).expect(401);
    await one.me(elsewhere.access_token).expect(200);
  });

  it('lets at most one of many parallel refreshes win when there is no grace', async () => {
    const jwt = { refresh: { grace: 0 } };
    const [one, two] = [await start({ jwt }), await start({ jwt })];
    const { refresh_token } = await one.auth.login(one.members.ada);
    const all = await Promise.all([one, two, one, two, one, two].map((app) => app.refresh(refresh_token)));
    expect(all.map(({ status }) => status).sort()).toEqual([200, 401, 401, 401, 401, 401]);
  });

  it('revokes both tokens at logout, in every process and across a restart', async () => {
    const [one, two] = [await start(), await start()];
    const first = await one.auth.login(one.members.ada);
    const other = await one.auth.login(one.members.ada);
    const { body: second } = await one.refresh(first.refresh_token);
    await one.http.post('/logout').set(bearer(second.access_token)).expect(204);
    await one.app.close();
    for (const app of [two, await start()]) {
      await app.me(first.access_token).expect(401);
      await app.me(second.access_token).expect(401);
      await app.refresh(second.refresh_token).expect(401);
      await app.me(other.access_token).expect(200);
    }
  });

  it('logs one user out everywhere, exactly, within one millisecond', async () => {
    const guards = {
      mobile: jwtGuard({ secret: SECRET, users: new Members() }),
      staff: jwtGuard({ secret: SECRET, users: new Members('staff') }),
    };
    const [one, two] = [await start({ auth: { guards } }), await start({ auth: { guards } })];
    const { ada, bob } = one.members;
    advance(0);
    const [before, bobs] = [await one.auth.login(ada), await one.auth.login(bob)];
    const [mobile, staff] = [await one.auth.guard('mobile').login(ada), await one.auth.guard('staff').login(ada)];
    await one.auth.logoutEverywhere(ada);
    const between = await one.auth.login(ada);
    await two.auth.logoutEverywhere(ada);
    const after = await one.auth.login(ada);

    await two.me(before.access_token).expect(401);
    await two.refresh(before.refresh_token).expect(401);
    await two.me(between.access_token).expect(401);
    await two.me(after.access_token).expect(200);
    await two.me(bobs.access_token).expect(200);
    await expect(two.auth.guard('mobile').refresh(mobile.refresh_token!)).rejects.toMatchObject({ status: 401 });
    await expect(two.auth.guard('staff').refresh(staff.refresh_token!)).resolves.toHaveProperty('access_token');
  });

  it('can keep the current login, until the next logout everywhere', async () => {
    const { auth, members, http, me, refresh } = await start();
    const [current, other] = [await auth.login(members.ada), await auth.login(members.ada)];
    await http.post('/logout-others').set(bearer(current.access_token)).expect(204);
    await me(other.access_token).expect(401);
    const { body: renewed } = await refresh(current.refresh_token).expect(200);
    await me(renewed.access_token).expect(200);
    await auth.logoutEverywhere(members.ada);
    await me(renewed.access_token).expect(401);
  });

  it('checks exactly five of many parallel passwords, across processes', async () => {
    const [one, two] = [await start(), await start()];
    const all = await Promise.all(
      Array.from({ length: 12 }, (_, n) => (n % 2 ? one : two).login({ password: `no${n}` })),
    );
    expect(all.map(({ status }) => status).sort()).toEqual([...Array(5).fill(401), ...Array(7).fill(429)]);
  });
}
