import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from '@jest/globals';
import { compile } from '../support/compile.js';

it('loads the registries with the first request class, and multer with the first multipart form', async () => {
  const fixture = 'test/validation/fixtures/loaded-packages.ts';
  const build = compile([fixture]);
  const { stdout } = await promisify(execFile)(process.execPath, [build.path(fixture)]).finally(build.remove);
  expect(JSON.parse(stdout)).toEqual({
    afterImport: [],
    afterBoot: ['class-validator/', 'class-transformer/'],
    afterForm: ['class-validator/', 'class-transformer/', 'multer/'],
    answer: { text: 'hello' },
  });
});
