import { expect, it } from '@jest/globals';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { compile } from '../support/compile.js';
import { smtpServer } from './smtp-server.js';

const FIXTURE = 'test/mail/fixtures/first-use.ts';

it('loads only the driver that is used, and prints links whole on standard output', async () => {
  const { url, received } = await smtpServer({ disabledCommands: ['STARTTLS'] });
  const build = compile([FIXTURE, 'test/support/loaded-files.ts']);
  const { stdout } = await promisify(execFile)(process.execPath, [build.path(FIXTURE), url]).finally(build.remove);
  expect(stdout.match(/^\{"stage.*$/gm).map((line) => JSON.parse(line))).toEqual([
    { stage: 'boot', loaded: [], sockets: [] },
    { stage: 'queued to the log', loaded: [] },
    { stage: 'sent', loaded: ['nodemailer'] },
  ]);
  expect(stdout).toContain('\n  Open https://blog.test/verify?token=abc&signature=def\n');
  expect(received).toHaveLength(1);
}, 120_000);
