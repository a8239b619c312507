import { describe, expect, it, jest } from '@jest/globals';
import * as bcrypt from '@node-rs/bcrypt';
import { Hasher, jwtGuard, type IssuedTokens } from 'postern';
import { entityUsers, tableUsers } from 'postern/database';
import { PASSWORD, SECRET } from '../../auth/fixtures.js';
import { Admin, Device, HASH, User, type useUsers } from './fixtures.js';

const ADA = { email: 'ada@example.com', password: PASSWORD };

export function usersContract({ start }: ReturnType<typeof useUsers>) {
  describe.each([
    ['entityUsers', (options = {}) => entityUsers(User, { active: (user) => user.enabled, ...options })],
    ['tableUsers', (options = {}) => tableUsers('users', { active: (row) => Boolean(row.enabled), ...options })],
  ])('%s', (_name, provider) => {
    it('signs in by password, and never shows the hash', async () => {
      const { auth, me } = await start(provider());
      const response = await me((await auth.attemptOrFail(ADA)).access_token).expect(200);
      expect(response.body).toMatchObject({ id: 1, email: ADA.email });
      expect(response.text).not.toContain('argon2');
      expect(await auth.validate(ADA)).not.toHaveProperty('password', HASH);
    });

    it('applies extra constraints, and compares each value by the type of its column', async () => {
      const { auth, rows } = await start(provider(), { throttle: false });
      await rows.delete(2);
      const passes = async (more: object) => Boolean(await auth.attempt({ ...ADA, ...more }));
      for (const more of [{ enabled: true }, { enabled: 1 }, { team: 0 }, { id: '1' }])
        expect([more, await passes(more)]).toEqual([more, true]);
      const misses = [{ enabled: false }, { enabled: 'x' }, { team: 'x' }, { team: 1e12 }, { id: '1abc' }];
      const emails = [0, false, '%', "' OR '1'='1", ':value0', '?', '😀', '\ud800', { $ne: '' }, null, undefined];
      for (const more of [...misses, ...emails.map((email) => ({ email, team: 0 }))])
        expect([more, await passes(more)]).toEqual([more, false]);
    });

    it('refuses a key that is no column, or is the hash', async () => {
      const { auth } = await start(provider({ password: 'remember_token' }));
      for (const key of ['remember', '1=1 OR email', 'remember_token'])
        await expect(auth.attempt({ ...ADA, [key]: 'x' })).rejects.toMatchObject({ code: 'E_UNKNOWN_CREDENTIAL' });
    });

    it('names a column that does not exist', async () => {
      const { auth } = await start(provider({ password: 'pasword' }));
      await expect(auth.attempt(ADA)).rejects.toThrow(/E_INVALID_USER_PROVIDER.*Did you mean 'password'/);
    });

    it('matches nobody when two users fit, or the user has no password', async () => {
      const { auth, rows } = await start(provider());
      await rows.update(2, { email: ADA.email });
      expect(await auth.attempt(ADA)).toBe(false);
      await rows.update(2, { email: 'bob@example.com', password: null });
      expect(await auth.attempt({ ...ADA, email: 'bob@example.com' })).toBe(false);
    });

    it('makes a guest of a user who is disabled, soft-deleted, deleted or replaced', async () => {
      const { auth, me, rows } = await start(provider());
      const { access_token: token } = await auth.attemptOrFail(ADA);
      await rows.update(1, { enabled: false });
      await me(token).expect(401);
      expect(await auth.attempt(ADA)).toBe(false);
      await rows.update(1, { enabled: true, email: 'new@example.com', password: 'changed' });
      await me(token).expect(200);
      await rows.update(1, { ...ADA, password: HASH });
      await rows.softDelete(1);
      await me(token).expect(401);
      expect(await auth.attempt(ADA)).toBe(false);
      await rows.delete(1);
      await me(token).expect(401);
      await rows.insert({ id: 1, email: 'eve@example.com' });
      await me(token).expect(401);
    });

    it('finds no user for an id of the wrong shape', async () => {
      const { auth } = await start(provider());
      for (const id of ['1abc', '01', '1.0', ' 1', '9'.repeat(30), 'abc', '1\0', 3])
        expect([id, await auth.loginUsingId(id)]).toEqual([id, false]);
    });

    it("upgrades one user's hash, and changes nothing else", async () => {
      const { auth, rows } = await start(provider());
      const old = (await bcrypt.hash(PASSWORD, 4)).replace('$2b', '$2y');
      await rows.update([1, 2], { password: old });
      const { version } = await rows.findOneByOrFail({ id: 1 });
      await auth.attemptOrFail(ADA);
      const [ada, bob] = await rows.find({ select: { id: true, password: true, version: true }, order: { id: 'ASC' } });
      expect([ada!.password, ada!.version, bob!.password]).toEqual([
        expect.stringMatching(/^\$argon2id\$/),
        version,
        old,
      ]);
    });

    it('does not let an upgrade undo a change of password', async () => {
      const { auth, app, rows } = await start(provider());
      await rows.update(1, { password: await bcrypt.hash(PASSWORD, 4) });
      const hasher = await app.make(Hasher);
      jest.spyOn(hasher, 'hash').mockImplementation(() => rows.update(1, { password: 'changed' }).then(() => HASH));
      await auth.attempt(ADA);
      expect(await rows.countBy({ password: 'changed' })).toBe(1);
    });

    it("refuses to sign in another entity's user", async () => {
      const { auth } = await start(provider());
      await expect(auth.login(Object.assign(new Device(), { id: '1' }))).rejects.toMatchObject({
        code: 'E_INVALID_USER',
      });
    });
  });

  it("leaves Laravel's secrets and hidden columns out of a table's user", async () => {
    const { auth } = await start(tableUsers('users', { hidden: ['team'] }));
    const user = await auth.validate(ADA);
    expect(['email', 'password', 'remember_token', 'team'].filter((column) => column in user!)).toEqual(['email']);
  });

  it('serves UUID keys, and hides and upgrades a password column that is loaded', async () => {
    const { auth, db, me } = await start(entityUsers(Admin));
    const admins = await db.repository(Admin);
    const { id } = await admins.save({ email: ADA.email, passwordHash: await bcrypt.hash(PASSWORD, 4) });
    const admin = (await auth.validate<Admin>(ADA))!;
    expect(JSON.stringify(admin)).not.toContain('argon2');
    await admins.save(admin);
    expect((await admins.findOneByOrFail({ id })).passwordHash).toMatch(/^\$argon2id\$/);
    await me((await auth.login(admin)).access_token).expect(200, { id, email: ADA.email });
    expect(await auth.loginUsingId('1')).toBe(false);
  });

  it('loses no digit of a big key', async () => {
    for (const users of [entityUsers(Device), tableUsers('devices')]) {
      const { auth, db, me } = await start(users);
      await (await db.repository(Device)).save([{ id: '9007199254740992' }, { id: '9007199254740993' }]);
      const { access_token: token } = (await auth.loginUsingId(9007199254740993n)) as IssuedTokens;
      await me(token).expect(200, { id: '9007199254740993' });
    }
  });

  it('logs out everywhere on the guards of the table that the user belongs to', async () => {
    const guards = {
      rows: jwtGuard({ secret: SECRET, users: tableUsers('users') }),
      device: jwtGuard({ secret: SECRET, users: entityUsers(Device) }),
    };
    const { auth, db, rows } = await start(entityUsers(User), { guards, default: 'device' });
    const ada = await rows.findOneByOrFail({ id: 1 });
    const device = await auth.login(await (await db.repository(Device)).save({ id: '1' }));
    const byRow = await auth.guard('rows').login(ada);
    await expect(auth.login((await auth.guard('rows').validate(ADA))!)).rejects.toMatchObject({
      code: 'E_INVALID_USER',
    });
    await auth.logoutEverywhere(ada);
    await expect(auth.guard('rows').refresh(byRow.refresh_token!)).rejects.toMatchObject({ status: 401 });
    await expect(auth.refresh(device.refresh_token!)).resolves.toHaveProperty('access_token');
  });

  it('signs in a user who was saved in the same transaction', async () => {
    const { auth, db, me, rows } = await start();
    const { access_token } = await db.transaction(async () =>
      auth.login(await rows.save({ id: 3, email: 'cy@example.com', createdAt: new Date(1_700_000_000_123) })),
    );
    await me(access_token).expect(200);
  });
}
