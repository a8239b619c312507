import { expect, it } from '@jest/globals';
import { Body, Controller, Patch, Post } from 'postern';
import { boot, captureLogs } from '../support/app.js';

it('warns at boot about a body whose type checks nothing', async () => {
  @Controller()
  class Notes {
    @Patch() update(@Body() _input: Partial<{ title: string }>) {}
    @Post() store(@Body({ transform: (value) => value }) _input: unknown) {}
  }
  const { entries, logging } = captureLogs();
  await boot({ controllers: [Notes] }, { logging });
  expect(entries).toMatchObject([{ level: 'warn', msg: expect.stringContaining('Notes.update (argument 1)') }]);
});
