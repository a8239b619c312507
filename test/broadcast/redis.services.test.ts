import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, it } from '@jest/globals';
import { Redis } from 'ioredis';
import { redisBroadcast } from 'postern/broadcast';
import { compile } from '../support/compile.js';
import { REDIS_URL, uniqueName } from '../support/services.js';
import { tcpProxy } from '../support/tcp-proxy.js';
import { driverContract } from './driver.contract.js';
import { ACCEPTED, refused, serveBroadcast, until } from './fixtures.js';

const driver = (prefix = uniqueName(), url = REDIS_URL, timeout = '20s') => redisBroadcast({ url, prefix, timeout });

driverContract('Redis', driver);

describe('broadcasting through Redis', () => {
  it('reaches the clients of every application with the prefix, once, and of no other', async () => {
    const prefix = `${uniqueName()}[1]*`;
    const apps = [];
    for (const each of [prefix, prefix, uniqueName()]) apps.push(await serveBroadcast({ driver: driver(each) }));
    const [own, other, stranger] = await Promise.all(apps.map(({ client }) => client()));
    for (const each of [own, other, stranger]) await each.subscribe('news');

    await apps[0].broadcaster.broadcast('news', 'hello');
    for (const { broadcaster } of apps.slice(1)) await broadcaster.broadcast('news', 'end');
    for (const each of [own, other]) expect((await each.hear(2)).map(([event]) => event)).toEqual(['hello', 'end']);
    expect(await stranger.hear(1)).toEqual([['end', null, 'news']]);
  });

  it('removes a listener of another application on a recheck', async () => {
    const prefix = uniqueName();
    const [near, far] = [
      await serveBroadcast({ driver: driver(prefix) }),
      await serveBroadcast({ driver: driver(prefix) }),
    ];
    const ada = await far.clientOf(far.members.ada);
    await ada.subscribe('users.1');
    far.members.ada.disabled = true;
    await near.broadcaster.recheck('users.1');
    expect(await ada.hear(1)).toMatchObject([['unsubscribed', { channel: 'users.1' }]]);
  });

  it('reaches clients from a process that does not listen', async () => {
    const [prefix, build] = [uniqueName(), compile(['test/broadcast/worker.ts'])];
    try {
      const one = await (await serveBroadcast({ driver: driver(prefix) })).client();
      await one.subscribe('news');
      const run = promisify(execFile)(process.execPath, [build.path('test/broadcast/worker.ts'), REDIS_URL, prefix]);
      await run;
      expect(await one.hear(1)).toEqual([['done', { pid: run.child.pid }, 'news']]);
    } finally {
      build.remove();
    }
  });

  it('drops a message that it cannot read', async () => {
    const prefix = uniqueName();
    const { client, broadcaster } = await serveBroadcast({ driver: driver(prefix) });
    const one = await client();
    await one.subscribe('news');
    const redis = new Redis(REDIS_URL);
    for (const channel of ['broadcast#/#channel:news#', 'broadcast-request#/#'])
      expect(await redis.publish(prefix + channel, '{"type":6')).toBe(1);
    redis.disconnect();
    await broadcaster.broadcast('news', 'end');
    expect(await one.hear(1)).toEqual([['end', null, 'news']]);
  });

  it.each(['cut', 'freeze'] as const)('gives a coded error after a %s, and recovers', async (outage) => {
    const proxy = await tcpProxy(REDIS_URL);
    try {
      const { app, client, broadcaster } = await serveBroadcast({ driver: driver(uniqueName(), proxy.url, '1s') });
      const one = await client();
      await one.subscribe('news');
      proxy[outage]();
      await expect(broadcaster.broadcast('news', 'lost')).rejects.toMatchObject({
        status: 503,
        code: 'E_REDIS_UNAVAILABLE',
      });
      proxy.restore();
      await until(() =>
        broadcaster.broadcast('news', 'back').then(
          () => one.heard.length > 0,
          () => false,
        ),
      );
      expect(new Set(one.heard.map(([event]) => event))).toEqual(new Set(['back']));
      proxy[outage]();
      await app.close();
    } finally {
      await proxy.close();
    }
  });

  it('refuses a subscription while Redis has never been reached, and takes it afterwards', async () => {
    const proxy = await tcpProxy(REDIS_URL);
    try {
      proxy.cut();
      const { client, broadcaster } = await serveBroadcast({ driver: driver(uniqueName(), proxy.url) });
      const one = await client();
      expect(await one.subscribe('news')).toMatchObject(refused(503, 'E_REDIS_UNAVAILABLE'));
      proxy.restore();
      expect(await one.subscribe('news')).toEqual(ACCEPTED);
      await broadcaster.broadcast('news', 'hello');
      expect(await one.hear(1)).toEqual([['hello', null, 'news']]);
    } finally {
      await proxy.close();
    }
  });
});
