import { afterEach, describe, expect, it, jest } from '@jest/globals';
import { currentContext, deny, Policy, type GuardFactory } from 'postern';
import {
  Broadcaster,
  BroadcastModule,
  FakeBroadcaster,
  memoryBroadcast,
  privateChannel,
  publicChannel,
  type BroadcastOptions,
} from 'postern/broadcast';
import { Members } from '../auth/fixtures.js';
import { boot, captureLogs, latch } from '../support/app.js';
import { driverContract } from './driver.contract.js';
import { ACCEPTED, news, refused, room, serveBroadcast } from './fixtures.js';

driverContract('memory', memoryBroadcast);
afterEach(() => void jest.restoreAllMocks());

const anyUser = { authorize: () => true };

describe('a subscription', () => {
  it('is refused for whatever is not the name of a declared channel', async () => {
    const one = await (await serveBroadcast()).client();
    const names = [
      'other',
      'News',
      'rooms',
      'rooms.',
      'rooms.1.2',
      'rooms.*',
      'rooms.:room',
      `rooms.${'x'.repeat(101)}`,
    ];
    for (const input of [...names, one.socket.id, '__proto__', null, 7, ['news'], { channel: ['news'] }])
      expect(await one.subscribe(input)).toMatchObject(refused(404, 'E_UNKNOWN_CHANNEL'));
  });

  it('authenticates afresh: a token that has expired or was revoked joins nothing more, and a new one does', async () => {
    const channels = [privateChannel('team.:n', anyUser)];
    const { client, tokenOf, members, auth } = await serveBroadcast({ channels });
    jest.spyOn(Date, 'now').mockReturnValue(Date.now() - 16 * 60_000);
    const expired = await tokenOf(members.ada);
    jest.restoreAllMocks();
    const ada = await client({ auth: { token: expired } });
    expect(await ada.subscribe('team.1')).toMatchObject(refused(401, 'E_TOKEN_EXPIRED'));
    expect(await ada.subscribe({ channel: 'team.1', token: await tokenOf(members.ada) })).toEqual(ACCEPTED);
    await auth.logoutEverywhere(members.ada);
    expect(await ada.subscribe('team.2')).toMatchObject(refused(401, 'E_INVALID_TOKEN'));
    expect(await ada.subscribe({ channel: 'team.2', token: await tokenOf(members.ada) })).toEqual(ACCEPTED);
  });

  it('tries the guards that its channel names, and no other', async () => {
    const key: GuardFactory = () => ({ identify: ({ headers }) => (headers['x-key'] ? { user: { id: 9 } } : null) });
    const channels = [
      privateChannel('keyed', { guard: 'key', ...anyUser }),
      privateChannel('either', { guard: ['api', 'key'], ...anyUser }),
    ];
    const { client, clientOf, members } = await serveBroadcast({ channels }, { guards: { key } });
    const [ada, keyed] = [await clientOf(members.ada), await client({ extraHeaders: { 'x-key': 'k' } })];
    expect(await ada.subscribe('keyed')).toMatchObject(refused(401, 'E_UNAUTHENTICATED'));
    expect(await keyed.subscribe('users.9')).toMatchObject(refused(401, 'E_UNAUTHENTICATED'));
    for (const each of [ada, keyed]) expect(await each.subscribe('either')).toEqual(ACCEPTED);
  });

  it('runs its rule in a context of its own, with its user', async () => {
    const seen = [];
    const authorize = (user, params, context) => (seen.push([context, currentContext(), user, params]), true);
    const { clientOf, members } = await serveBroadcast({ channels: [privateChannel('a.:x.b.:y', { authorize })] });
    const ada = await clientOf(members.ada);
    await Promise.all([ada.subscribe('a.1.b.2'), ada.subscribe('a.3.b.4')]);
    const [[context, current, user, params], [second]] = seen;
    expect([context === current, context === second, context.user === user]).toEqual([true, false, true]);
    expect([user, params]).toEqual([members.ada, { x: '1', y: '2' }]);
  });

  it('is refused by a rule that denies, is unclear, throws or hangs, and tells the client no secret', async () => {
    const rules = {
      denies: () => deny('Members only.', 'E_MEMBERS'),
      silent: () => undefined,
      truthy: () => 'yes',
      throws: () => Promise.reject(new Error('password=hunter2')),
    };
    const channels = [privateChannel('rule.:name', { authorize: (_, { name }) => rules[name]() })];
    const { entries, logging } = captureLogs();
    const { clientOf, members } = await serveBroadcast({ channels }, { bootstrap: { logging } });
    const ada = await clientOf(members.ada);
    expect((await ada.subscribe('rule.denies')).error).toEqual({
      status: 403,
      code: 'E_MEMBERS',
      message: 'Members only.',
    });
    expect(await ada.subscribe('rule.silent')).toMatchObject(refused(403, 'E_FORBIDDEN'));
    const generic = { status: 500, code: 'E_INTERNAL_SERVER_ERROR', message: 'Internal Server Error' };
    for (const name of ['truthy', 'throws']) expect((await ada.subscribe(`rule.${name}`)).error).toEqual(generic);
    expect(entries.filter(({ level }) => level === 'error')).toHaveLength(2);

    const hangs = privateChannel('hangs', { authorize: () => new Promise(() => {}) });
    const hasty = await serveBroadcast({ channels: [hangs], timeout: '50ms' });
    const bob = await hasty.clientOf(members.bob);
    expect(await bob.subscribe('hangs')).toMatchObject(refused(503, 'E_CHANNEL_TIMEOUT'));
  });

  it('ends by itself once its user no longer passes', async () => {
    const { clientOf, members } = await serveBroadcast({ recheckEvery: '20ms' });
    const ada = await clientOf(members.ada);
    await ada.subscribe('users.1');
    members.ada.disabled = true;
    expect(await ada.hear(1)).toMatchObject([['unsubscribed', { channel: 'users.1', error: { status: 401 } }]]);
  });

  it('does not outlive a recheck that comes while it is being decided', async () => {
    const [asked, answer] = [latch(), latch<boolean>()];
    let calls = 0;
    const slow = privateChannel('slow', { authorize: () => (calls++ ? false : (asked.open(), answer.opened)) });
    const { clientOf, members, broadcaster } = await serveBroadcast({ channels: [slow] });
    const ada = await clientOf(members.ada);
    const joining = ada.subscribe('slow');
    await asked.opened;
    await broadcaster.recheck('slow');
    await ada.hear(1);
    answer.open(true);
    expect(await joining).toMatchObject(refused(403, 'E_FORBIDDEN'));
  });
});

describe('a broadcast', () => {
  async function faked(providers = []) {
    const fake = new FakeBroadcaster();
    const imports = [BroadcastModule.forRoot({ channels: [news, room] })];
    const app = await boot({ imports, providers }, { overrides: [fake.provider] });
    return { app, fake, broadcaster: await app.make(Broadcaster) };
  }

  it('shows what a guest may read, whoever sends it', async () => {
    class Note {
      id = 1;
      remark = 'for staff';
    }
    @Policy(Note)
    class NotePolicy {
      readableFields() {
        return ['id', 'remark'];
      }
    }
    const { app, fake, broadcaster } = await faked([NotePolicy]);
    await app.runInContext((context) => {
      context.user = new Members().ada;
      return broadcaster.broadcast('news', 'note', { note: new Note() });
    });
    expect(fake.sent[0].payload).toHaveProperty('note');
    expect(fake.sent[0].payload).not.toHaveProperty('note.remark');
  });

  it('needs a declared channel and an event of its own', async () => {
    const { broadcaster, fake } = await faked();
    await expect(broadcaster.broadcast('new', 'x')).rejects.toThrow(/E_UNKNOWN_CHANNEL.*Did you mean 'news'/);
    await expect(broadcaster.recheck(news as never)).rejects.toThrow('channel.for(');
    for (const event of ['', 'disconnect', 'unsubscribed', { a: 1 } as never])
      await expect(broadcaster.broadcast('news', event)).rejects.toThrow('E_INVALID_BROADCAST_EVENT');
    for (const value of ['1.2', '', undefined]) expect(() => room.for({ room: value })).toThrow('E_INVALID_CHANNEL');
    fake.assertNothingSent();
  });

  it('is recorded by the fake', async () => {
    const { broadcaster, fake } = await faked();
    await broadcaster.broadcast('rooms.1', 'said', { text: 'hi' });
    await broadcaster.recheck('rooms.1');
    expect(fake.sent).toEqual([{ channel: 'rooms.1', event: 'said', payload: { text: 'hi' } }]);
    expect(fake.rechecked).toEqual(['rooms.1']);
    fake.assertSent('rooms.1', 'said', ({ text }) => text === 'hi');
    fake.assertNotSent('rooms.2', 'said');
    expect(() => fake.assertSent('rooms.1', 'said', () => false)).toThrow("Sent: 'said' on 'rooms.1'.");
    expect(() => fake.assertNotSent('rooms.1', 'said')).toThrow("Expected no 'said'");
    expect(() => fake.assertNothingSent()).toThrow('Expected no broadcast');
    fake.reset();
    fake.assertNothingSent();
  });
});

describe('a mistake in the declarations', () => {
  class Post {}

  it.each<[() => BroadcastOptions, string]>([
    [() => ({ channels: [publicChannel('a..b')] }), 'is malformed'],
    [() => ({ channels: [publicChannel('a.:x.:x')] }), 'is malformed'],
    [() => ({ channels: ['a' as never] }), 'is not a declaration'],
    [() => ({ channels: [publicChannel('users.all')] }), "shares names with 'users.:id'"],
    [() => ({ channels: [privateChannel('a', {})] }), 'has no rule'],
    [() => ({ channels: [privateChannel('a.:x.:y', { can: ['view', Post] })] }), 'which parameter'],
    [() => ({ channels: [privateChannel('a.:x', { can: ['view', undefined] })] }), 'an ability and an entity'],
    [() => ({ channels: [privateChannel('a.:x', { can: ['view', Post] })] }), 'needs a database'],
    [() => ({ channels: [privateChannel('a', { guard: 'apy', ...anyUser })] }), 'E_UNKNOWN_GUARD'],
    [() => ({ origins: ['*'] }), 'E_INVALID_BROADCAST_OPTIONS'],
    [() => ({ recheckEvery: 0 }), 'E_INVALID_BROADCAST_OPTIONS'],
    [() => ({ limits: { channels: NaN } }), 'E_INVALID_BROADCAST_OPTIONS'],
  ])('stops the boot (%#)', async (options, message) => {
    await expect((async () => serveBroadcast(options()))()).rejects.toThrow(message);
  });

  it('includes a private channel without guards', async () => {
    const useFactory = () => ({ channels: [privateChannel('a', anyUser)] });
    await expect(boot({ imports: [BroadcastModule.forRootAsync({ useFactory })] })).rejects.toThrow('needs a guard');
  });
});
