import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, describe, expect, it } from '@jest/globals';
import { compile } from '../support/compile.js';

const FIXTURE = 'test/package/fixtures/all-services.ts';
const build = compile([FIXTURE, 'test/support/loaded-files.ts']);
afterAll(build.remove);

/** Every driver points at a server that counts connections and hangs up. */
async function use(service: string) {
  let connections = 0;
  const server = createServer((socket) => {
    connections++;
    socket.destroy();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const cwd = mkdtempSync(join(build.directory, 'cwd-'));
  try {
    const address = `127.0.0.1:${server.address().port}`;
    const { stdout } = await promisify(execFile)(process.execPath, [build.path(FIXTURE), service, address], {
      cwd,
      timeout: 50_000,
    });
    return { ...JSON.parse(stdout), connections, files: readdirSync(cwd) };
  } finally {
    server.close();
  }
}

describe('an application with every deferred service', () => {
  it('loads no driver and opens no socket or file until one is used', async () => {
    expect(await use('nothing')).toEqual({ afterRoot: [], afterRequest: [], afterUse: [], connections: 0, files: [] });
  });

  it.each([
    ['cache', ['ioredis'], 503],
    ['throttle', ['rate-limiter-flexible'], undefined],
    ['mail', ['nodemailer'], 503],
    ['queue', ['ioredis', 'bullmq'], 503],
    ['storage', ['@aws-sdk'], 503],
    ['schedule', ['croner'], undefined],
    ['broadcast', ['ioredis', 'socket.io'], 503],
    ['views', ['react'], undefined],
  ])('loads only the engine of %s when that is used', async (service, engines, status) => {
    const result = await use(service);
    expect([result.afterUse, result.status]).toEqual([engines, status]);
  });
});
