import { beforeEach, describe, expect, it, jest } from '@jest/globals';
import {
  Auth,
  Controller,
  Guard,
  memoryState,
  Post,
  ServiceUnavailableException,
  type GuardFactory,
  type StateStore,
} from 'postern';
import { latch } from '../support/app.js';
import { bearer, Members, serveAuth } from './fixtures.js';
import { advance, revocationContract } from './revocation.contract.js';

let store: StateStore;
const shared = () => ({ auth: { store: () => store } });

beforeEach(async () => {
  store = await memoryState()(undefined as never);
});

describe('revocation', () => {
  revocationContract(shared);

  it('refuses requests while the store is down, and recovers', async () => {
    const { auth, members, me, http, refresh, login } = await serveAuth(shared());
    const { access_token: token, refresh_token } = await auth.login(members.ada);
    const down = () => Promise.reject(new ServiceUnavailableException());
    for (const method of ['get', 'getMany', 'increment'] as const) jest.spyOn(store, method).mockImplementation(down);
    await me(token).expect(503);
    await http.get('/open').set(bearer(token)).expect(503);
    await refresh(refresh_token).expect(503);
    await login().expect(503);
    jest.restoreAllMocks();
    await me(token).expect(200);
    await refresh(refresh_token).expect(200);
  });

  it('costs a request one state read and one user look-up', async () => {
    const { auth, members, me } = await serveAuth(shared());
    const { access_token: token } = await auth.login(members.ada);
    const [reads, writes] = [jest.spyOn(store, 'getMany'), jest.spyOn(store, 'set')];
    members.loads = 0;
    await me(token).expect(200);
    expect([reads.mock.calls.length, writes.mock.calls.length, members.loads]).toEqual([1, 0, 1]);
  });

  it('stores no part of a token or identifier', async () => {
    const spies = (['set', 'swap', 'add', 'increment'] as const).map((method) => jest.spyOn(store, method));
    const { login, refresh } = await serveAuth(shared());
    const first = (await login()).body;
    const second = (await refresh(first.refresh_token)).body;
    const written = JSON.stringify(spies.map((spy) => spy.mock.calls));
    expect(written).toContain('auth:v1:refresh:');
    expect(written.toLowerCase()).not.toContain('ada@');
    for (const { access_token, refresh_token } of [first, second])
      for (const token of [access_token, refresh_token]) expect(written).not.toContain(token.split('.')[2]);
  });

  it('refuses refresh tokens of the wrong type, or altered, without harming the login', async () => {
    const { auth, members, refresh } = await serveAuth();
    const { refresh_token: token } = await auth.login(members.ada);
    for (const bad of [undefined, null, '', 1, {}, [token], `${token}x`]) await refresh(bad).expect(401);
    await refresh(token).expect(200);
  });

  it('ends a login that is idle too long, and any login at its maximum age', async () => {
    const { auth, members, refresh } = await serveAuth({ jwt: { refresh: { expiresIn: '2h', maxAge: '3h' } } });
    const [idle, busy] = [await auth.login(members.ada), await auth.login(members.ada)];
    advance(90 * 60_000);
    const second = await refresh(busy.refresh_token).expect(200);
    advance(60 * 60_000);
    await refresh(idle.refresh_token).expect(401);
    const third = await refresh(second.body.refresh_token).expect(200);
    advance(31 * 60_000);
    await refresh(third.body.refresh_token).expect(401);
  });

  it('keeps a token revoked for as long as it lives, after the lifetime has been shortened', async () => {
    const before = await serveAuth({ ...shared(), jwt: { expiresIn: '1d', refresh: false } });
    const after = await serveAuth({ ...shared(), jwt: { expiresIn: '1m', refresh: false } });
    const { access_token: token } = await before.auth.login(before.members.ada);
    await after.http.post('/logout').set(bearer(token)).expect(204);
    advance(23 * 3_600_000);
    await after.me(token).expect(401);
  });

  it.each([
    ['keep itself', (auth: Auth) => auth.logoutEverywhere(undefined, { keepCurrent: true }), 201],
    ['start another', async (auth: Auth) => auth.login(await auth.authenticate()), 401],
  ])('does not let a login that was ended a moment ago %s', async (_title, work, status) => {
    const [entered, go] = [latch(), latch()];
    @Controller()
    class Slow {
      @Post('slow')
      @Guard()
      async run(auth: Auth) {
        entered.open();
        await go.opened;
        return work(auth);
      }
    }
    const { auth, members, http, me } = await serveAuth({ controllers: [Slow] });
    const { access_token: token } = await auth.login(members.ada);
    const slow = Promise.resolve(http.post('/slow').set(bearer(token)));
    await entered.opened;
    await auth.logoutEverywhere(members.ada);
    go.open();
    expect((await slow).status).toBe(status);
    await me(token).expect(401);
  });

  it('lets a request log out everywhere and then sign in afresh', async () => {
    @Controller()
    class Renew {
      @Post('renew')
      @Guard()
      async run(auth: Auth) {
        const user = await auth.authenticate();
        await auth.logoutEverywhere();
        return { between: await auth.check(), ...(await auth.login(user)) };
      }
    }
    const { auth, members, http, me } = await serveAuth({ controllers: [Renew] });
    const { access_token: old } = await auth.login(members.ada);
    const { body } = await http.post('/renew').set(bearer(old)).expect(201);
    expect(body.between).toBe(false);
    await me(old).expect(401);
    await me(body.access_token).expect(200);
  });

  it("tells the user's other guards, and no guard of other users", async () => {
    const told: string[] = [];
    const listening =
      (provider: string): GuardFactory =>
      ({ name, users }) => ({
        users: users(new Members(provider)),
        identify: () => null,
        logoutEverywhere: (user, kept) => void told.push(`${name} ${user['email']} ${kept?.subject}`),
      });
    const { auth, members, http } = await serveAuth({
      auth: { guards: { web: listening('members'), admin: listening('staff') } },
    });
    await http.post('/logout-others').set(bearer((await auth.login(members.bob)).access_token));
    expect(told).toEqual(['web bob@example.com 2']);
  });
});
