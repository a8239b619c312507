import { once } from 'node:events';
import { request } from 'node:http';
import { connect as connectTcp } from 'node:net';
import { text } from 'node:stream/consumers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it } from '@jest/globals';
import { Body, Controller, Post } from 'postern';
import { captureLogs } from '../support/app.js';
import { ACCEPTED, refused, serveBroadcast, until } from './fixtures.js';

const HANDSHAKE = '/socket.io/?EIO=4&transport=polling';

/** A WebSocket client at the level of bytes, which can misbehave as the real one cannot. */
async function rawClient(url: string) {
  const socket = connectTcp(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
  const headers = 'Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\nHost: localhost';
  const key = Buffer.alloc(16).toString('base64');
  socket.write(`GET /socket.io/?EIO=4&transport=websocket HTTP/1.1\r\n${headers}\r\nSec-WebSocket-Key: ${key}\r\n\r\n`);
  await once(socket, 'data');
  return socket;
}

describe('a handshake', () => {
  it('starts on long-polling and upgrades to a WebSocket, at the configured path', async () => {
    const { client, broadcaster, http } = await serveBroadcast({ path: '/live' });
    const one = await client({ path: '/live', transports: ['polling', 'websocket'] });
    await one.subscribe('news');
    await until(() => one.socket.io.engine.transport.name === 'websocket');
    await broadcaster.broadcast('news', 'hello');
    expect(await one.hear(1)).toEqual([['hello', null, 'news']]);
    await http.get(HANDSHAKE).expect(404);
  });

  it.each(['websocket', 'polling'])('with cookies is refused from another origin, over %s', async (transport) => {
    const { client, url } = await serveBroadcast({ origins: ['https://app.example'] });
    const from = (origin: string, extra: object = { cookie: 'session=1' }) =>
      client({ transports: [transport], extraHeaders: { origin, ...extra } });
    for (const origin of ['https://other.example', 'null', 'http://app.example', 'http://127.0.0.1:1'])
      await expect(from(origin)).rejects.toThrow(/error/);
    await expect(from('https://other.example', { authorization: 'Basic YTpi' })).rejects.toThrow(/error/);
    for (const origin of [url, 'https://app.example']) expect((await from(origin)).socket.connected).toBe(true);
    expect((await from('https://other.example', {})).socket.connected).toBe(true);
  });

  it('is refused as JSONP, as a cross-site GET with cookies, and from the plain twin of a secure site', async () => {
    const { http, url } = await serveBroadcast({}, { bootstrap: { http: { url: 'https://site.example' } } });
    const withCookie = () => http.get(HANDSHAKE).set('Cookie', 'session=1');
    await http.get(`${HANDSHAKE}&j=0`).expect(403, /E_BROADCAST_ORIGIN/);
    await withCookie().set('Sec-Fetch-Site', 'same-site').expect(403);
    await withCookie().set('Origin', url).expect(403);
    await withCookie().set('Origin', 'https://site.example').expect(200);
    await withCookie().set('Sec-Fetch-Site', 'same-origin').expect(200);
  });

  it('lets only the listed origins read a poll', async () => {
    const { http } = await serveBroadcast({ origins: ['https://app.example/'] });
    const allowed = async (origin: string) =>
      (await http.get(HANDSHAKE).set('Origin', origin)).headers['access-control-allow-origin'];
    expect([await allowed('https://app.example'), await allowed('https://b.example')]).toEqual([
      'https://app.example',
      undefined,
    ]);
  });

  it('leaves other requests to the routes, even one that offers an upgrade', async () => {
    @Controller()
    class EchoController {
      @Post('echo')
      echo(@Body() body: object) {
        return body;
      }
    }
    const { url } = await serveBroadcast({}, { controllers: [EchoController] });
    const headers = { Connection: 'Upgrade', Upgrade: 'h2c', 'Content-Type': 'application/json' };
    const body = JSON.stringify({ text: 'x'.repeat(90_000) });
    const [response] = await once(request(`${url}/echo`, { method: 'POST', headers }).end(body), 'response');
    expect(await text(response)).toBe(body);
  });
});

describe('a client', () => {
  it('cannot publish', async () => {
    const { client, broadcaster } = await serveBroadcast();
    const [listener, sender] = [await client(), await client()];
    for (const each of [listener, sender]) await each.subscribe('news');
    for (const event of ['news', 'broadcast', 'error', 'postern:recheck:1'])
      expect(await sender.socket.emitWithAck(event, 'news')).toMatchObject(refused(403, 'E_CANNOT_PUBLISH'));
    await broadcaster.broadcast('news', 'end');
    expect(await listener.hear(1)).toEqual([['end', null, 'news']]);
  });

  it('is dropped for a malformed or oversized packet, and nobody else notices', async () => {
    const { entries, logging } = captureLogs();
    const { client, http } = await serveBroadcast({}, { bootstrap: { logging } });
    const bystander = await client();
    const packets = [
      'nonsense',
      '2{',
      '2[{"toString":1}]',
      '2["disconnect"]x',
      '0',
      '599-["a"]',
      `2["${'x'.repeat(17_000)}"]`,
    ];
    for (const packet of packets) {
      const { socket } = await client();
      socket.io.engine.write(packet);
      await until(() => !socket.connected);
    }
    for (const query of ['EIO=4', 'EIO=3&transport=polling', 'EIO=4&transport=polling&sid=__proto__', '%'])
      await http.get(`/socket.io/?${query}`).expect(400);
    const odd = await client({ auth: { token: { length: 1 } } });
    odd.socket.emit('subscribe').emit('subscribe', Buffer.alloc(4), 1, 2);
    expect(await odd.subscribe('users.1')).toMatchObject(refused(401, 'E_UNAUTHENTICATED'));
    expect(await bystander.subscribe('news')).toEqual(ACCEPTED);
    expect(entries.filter(({ level }) => level === 'error')).toEqual([]);
  });

  it('gets one session on a connection', async () => {
    const { http } = await serveBroadcast();
    const { sid } = JSON.parse((await http.get(HANDSHAKE)).text.slice(1));
    await http.post(`${HANDSHAKE}&sid=${sid}`).type('text').send('40\x1e40\x1e40');
    await http.get(`${HANDSHAKE}&sid=${sid}`).expect(400);
  });

  it('is dropped when it floods', async () => {
    const { client } = await serveBroadcast({ limits: { messages: 20 } });
    const { socket } = await client();
    for (let sent = 0; sent < 50; sent++) socket.emit('subscribe', 'news');
    await until(() => !socket.connected);
    expect(await (await client()).subscribe('news')).toEqual(ACCEPTED);
  });

  it('is held to the limits on channels and connections', async () => {
    const { client } = await serveBroadcast({ limits: { channels: 2, connections: 1 } });
    const one = await client();
    const replies = await Promise.all([1, 2, 2, 3].map((n) => one.subscribe(`rooms.${n}`)));
    expect(replies).toMatchObject([ACCEPTED, ACCEPTED, ACCEPTED, refused(429, 'E_TOO_MANY_CHANNELS')]);
    await one.socket.emitWithAck('unsubscribe', 'rooms.1');
    expect(await one.subscribe('rooms.3')).toEqual(ACCEPTED);
    await expect(client()).rejects.toThrow(/error/);
    one.socket.close();
    await until(() => client().catch(() => false));
  });

  it('is dropped when it stops reading', async () => {
    const { http, broadcaster } = await serveBroadcast({ limits: { backlog: 1000 } });
    const session = `${HANDSHAKE}&sid=${JSON.parse((await http.get(HANDSHAKE)).text.slice(1)).sid}`;
    for (const packet of ['40', '421["subscribe","news"]']) {
      await http.post(session).type('text').send(packet).expect(200);
      await http.get(session).expect(200);
    }
    await broadcaster.broadcast('news', 'large', 'x'.repeat(2000));
    await http.get(session).expect(200, /large/);
    for (let sent = 0; sent < 3; sent++) await broadcaster.broadcast('news', 'unread', 'x'.repeat(600));
    await http.get(session).expect(400);
  });

  it('is dropped when it pings without reading the answers', async () => {
    const { url } = await serveBroadcast();
    const socket = (await rawClient(url)).pause();
    const ping = Buffer.concat([Buffer.from([0x89, 0x80 | 125]), Buffer.alloc(4 + 125)]);
    const batch = Buffer.concat(Array(500).fill(ping));
    for (let sent = 0; sent < 1000 && !socket.destroyed; sent++) {
      await new Promise((resolve) => socket.write(batch, resolve));
      await nextTurn();
    }
    expect(socket.destroyed).toBe(true);
  });
});

it('closes every client at shutdown, so that they reconnect and none holds it up', async () => {
  const { entries, logging } = captureLogs();
  const { app, url, client } = await serveBroadcast({}, { bootstrap: { logging, http: { shutdownTimeout: '15s' } } });
  const clients = [await client(), await client({ transports: ['polling'] })];
  for (const each of clients) await each.subscribe('news');
  const silent = (await rawClient(url)).pause();
  const reasons = clients.map(({ socket }) => new Promise((resolve) => socket.on('disconnect', resolve)));
  await app.close();
  silent.destroy();
  for (const reason of await Promise.all(reasons)) expect(reason).toMatch(/^transport (close|error)$/);
  expect(entries.filter(({ level }) => level === 'warn')).toEqual([]);
});
