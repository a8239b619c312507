import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { afterAll, expect, it } from '@jest/globals';
import { compile } from '../support/compile.js';

const FIXTURE = 'test/testing/fixtures/under-node-test.ts';
const build = compile([FIXTURE]);
afterAll(build.remove);

it('works under node:test, loads nothing optional on import, and lets the process end', async () => {
  const args = ['--test', '--test-reporter=tap', build.path(FIXTURE)];
  const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 50_000 }).catch((error) => error);
  expect(stdout).toMatch(/^# pass 2\n# fail 0\n# cancelled 0$/m);
});
