import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from '@jest/globals';
import { compile } from '../support/compile.js';

it('loads socket.io with the first client and the S3 SDK with the first call, and neither loads the other', async () => {
  const build = compile(['test/broadcast/first-use.ts']);
  try {
    const { stdout } = await promisify(execFile)(process.execPath, [build.path('test/broadcast/first-use.ts')]);
    expect(JSON.parse(stdout)).toEqual([[], ['engine.io'], ['engine.io', '@aws-sdk']]);
  } finally {
    build.remove();
  }
});
