import { describe, expect, it } from '@jest/globals';
import type { BroadcastDriver } from 'postern/broadcast';
import { ACCEPTED, inbox, refused, room, serveBroadcast, until } from './fixtures.js';

/** What every driver must do. Each test ends on an event that all get, which shows that nothing else is on its way. */
export function driverContract(name: string, make: () => BroadcastDriver) {
  describe(`the ${name} driver`, () => {
    it.each(['websocket', 'polling'])('delivers in order over %s, to subscribers only', async (transport) => {
      const { client, broadcaster } = await serveBroadcast({ driver: make() });
      const [one, other] = [await client({ transports: [transport] }), await client({ transports: [transport] })];
      for (const each of [one, other]) expect(await each.subscribe('news')).toEqual(ACCEPTED);
      await Promise.all([one.subscribe('rooms.1'), one.subscribe('rooms.1'), other.subscribe('rooms.11')]);

      await broadcaster.broadcast(room.for({ room: 1 }), 'first', { n: 1 });
      await broadcaster.broadcast('rooms.1', 'second', 'text');
      await broadcaster.broadcast('news', 'end');
      expect(await one.hear(3)).toEqual([
        ['first', { n: 1 }, 'rooms.1'],
        ['second', 'text', 'rooms.1'],
        ['end', null, 'news'],
      ]);
      expect(await other.hear(1)).toEqual([['end', null, 'news']]);
    });

    it('stops delivering after an unsubscribe that follows its subscribe at once', async () => {
      const { clientOf, members, broadcaster } = await serveBroadcast({ driver: make() });
      const ada = await clientOf(members.ada);
      ada.socket.emit('subscribe', 'users.1').emit('unsubscribe', 'users.1');
      await ada.subscribe('news');
      await broadcaster.broadcast('users.1', 'note');
      await broadcaster.broadcast('news', 'end');
      expect(await ada.hear(1)).toEqual([['end', null, 'news']]);
    });

    it('delivers a payload as JSON data', async () => {
      const { client, broadcaster } = await serveBroadcast({ driver: make() });
      const one = await client();
      await one.subscribe('news');
      await broadcaster.broadcast('news', 'data', { at: new Date(0), big: 2n ** 64n, none: undefined, text: '😀' });
      const [[, payload]] = await one.hear(1);
      expect(payload).toEqual({ at: '1970-01-01T00:00:00.000Z', big: '18446744073709551616', text: '😀' });
    });

    it('keeps a private channel to those who pass both its guard and its rule', async () => {
      const { client, clientOf, members, broadcaster } = await serveBroadcast({ driver: make() });
      const [ada, bob, guest] = [await clientOf(members.ada), await clientOf(members.bob), await client()];
      expect(await ada.subscribe('users.1')).toEqual(ACCEPTED);
      expect(await bob.subscribe('users.1')).toMatchObject(refused(403, 'E_FORBIDDEN'));
      expect(await guest.subscribe('users.1')).toMatchObject(refused(401, 'E_UNAUTHENTICATED'));
      for (const each of [bob, guest]) await each.subscribe('news');

      await broadcaster.broadcast(inbox.for({ id: 1 }), 'note', 'for Ada');
      await broadcaster.broadcast('news', 'end');
      expect(await ada.hear(1)).toEqual([['note', 'for Ada', 'users.1']]);
      for (const each of [bob, guest]) expect(await each.hear(1)).toEqual([['end', null, 'news']]);
    });

    it('removes on a recheck those who no longer pass, and only them', async () => {
      const { clientOf, members, auth, broadcaster } = await serveBroadcast({ driver: make() });
      const [ada, bob] = [await clientOf(members.ada), await clientOf(members.bob)];
      await Promise.all([ada.subscribe('users.1'), ada.subscribe('news'), bob.subscribe('users.2')]);
      await auth.logoutEverywhere(members.ada);
      await broadcaster.recheck();
      await until(() => ada.heard.length > 0);
      for (const channel of ['users.1', 'users.2', 'news']) await broadcaster.broadcast(channel, 'note');
      expect(await ada.hear(2)).toMatchObject([
        ['unsubscribed', { channel: 'users.1', error: { status: 401 } }],
        ['note', null, 'news'],
      ]);
      expect(await bob.hear(1)).toEqual([['note', null, 'users.2']]);
    });

    it('accepts a broadcast that nobody hears', async () => {
      const { broadcaster } = await serveBroadcast({ driver: make() });
      await expect(broadcaster.broadcast('news', 'early')).resolves.toBeUndefined();
    });
  });
}
