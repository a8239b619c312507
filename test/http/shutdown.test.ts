import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { describe, expect, it } from '@jest/globals';
import { Controller, Get } from 'postern';
import { boot, latch, serve } from '../support/app.js';
import { compile } from '../support/compile.js';

async function slowApp(options = {}) {
  const log = [];
  const [entered, release] = [latch(), latch()];
  @Controller()
  class Slow {
    @Get() async work() {
      entered.open();
      await release.opened;
      log.push('handled');
      return 'done';
    }
    onModuleDestroy() {
      log.push('closed');
    }
  }
  return { ...(await serve({ controllers: [Slow] }, options)), log, entered, release };
}

describe('closing', () => {
  it('refuses new connections, finishes requests in flight, and then closes services', async () => {
    const { app, url, log, entered, release } = await slowApp();
    const response = fetch(url);
    await entered.opened;
    const closing = app.close();
    await expect(fetch(url)).rejects.toThrow();
    release.open();
    expect(await (await response).text()).toBe('done');
    await closing;
    expect(log).toEqual(['handled', 'closed']);
  });

  it('waits for a handler whose client has left', async () => {
    const { app, url, log, entered, release } = await slowApp();
    const leave = new AbortController();
    const response = fetch(url, { signal: leave.signal }).catch(() => {});
    await entered.opened;
    leave.abort();
    await response;
    setTimeout(release.open, 100);
    await app.close();
    expect(log).toEqual(['handled', 'closed']);
  });

  it('cuts off what is left at the time-out', async () => {
    const { app, url, log, entered } = await slowApp({ http: { shutdownTimeout: '50ms' } });
    const outcome = fetch(url).catch(() => 'cut');
    await entered.opened;
    await app.close();
    expect([await outcome, log]).toEqual(['cut', ['closed']]);
  });

  it('does not wait for a connection that never sends a request', async () => {
    const { app, server } = await slowApp({ http: { shutdownTimeout: '1h' } });
    const socket = connect(server.address().port, '127.0.0.1').resume();
    await once(server, 'connection');
    await Promise.all([app.close(), once(socket, 'close')]);
    expect(server.listening).toBe(false);
  });

  it('happens on SIGTERM, and the process then ends by itself', async () => {
    const build = compile(['test/http/fixtures/slow-server.ts']);
    const child = spawn(process.execPath, [build.path('test/http/fixtures/slow-server.ts')], {
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    try {
      const exit = once(child, 'exit');
      const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
      const response = fetch((await lines.next()).value);
      await lines.next();
      child.kill('SIGTERM');
      expect(await (await response).text()).toBe('done');
      expect((await lines.next()).value).toBe('closed by SIGTERM');
      expect(await exit).toEqual([0, null]);
    } finally {
      child.kill('SIGKILL');
      build.remove();
    }
  });
});

it('says so when the port is taken', async () => {
  const { server } = await serve({});
  await expect((await boot({})).listen(server.address().port, '127.0.0.1')).rejects.toThrow(
    /E_LISTEN_FAILED.*Another process/,
  );
});
