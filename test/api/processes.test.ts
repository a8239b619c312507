import { execFileSync } from 'node:child_process';
import { expect, it } from '@jest/globals';
import { compile } from '../support/compile.js';
import { processesContract } from './processes.contract.js';

processesContract(['sqlite']);

it('loads neither prom-client nor the generator, which imports TypeORM, before it is needed', () => {
  const fixture = 'test/api/fixtures/first-use.ts';
  const build = compile([fixture]);
  try {
    const [booted, , ready, described] = JSON.parse(
      execFileSync(process.execPath, [build.path(fixture)], { encoding: 'utf8' }),
    );
    expect([booted, ready, described]).toEqual([[], ['prom-client'], ['typeorm', 'prom-client']]);
  } finally {
    build.remove();
  }
});
