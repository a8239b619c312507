import { describe, expect, it } from '@jest/globals';
import { Controller, Get, TokenCan } from 'postern';
import { entityUsers, personalTokenGuard, tableUsers } from 'postern/database';
import { revocationContract } from '../../auth/revocation.contract.js';
import { User, useUsers } from './fixtures.js';
import { personalTokensContract } from './personal-tokens.contract.js';
import { usersContract } from './users.contract.js';

const database = useUsers('sqlite');

describe('users', () => usersContract(database));
describe('personal access tokens', () => personalTokensContract(database));
describe('revocation', () => revocationContract(() => ({ imports: [database.module()] })));

it('opens no connection at boot, or for a request without credentials', async () => {
  const guards = { token: personalTokenGuard({ users: tableUsers('users') }) };
  const { http, db } = await database.start(entityUsers(User), { guards });
  await http.get('/me').expect(401);
  expect(db.connections.default.isOpen).toBe(false);
});

it('names a table or entity that is missing', async () => {
  const { auth } = await database.start(tableUsers('people'));
  await expect(auth.loginUsingId(1)).rejects.toThrow(/E_INVALID_USER_PROVIDER: There is no table 'people'/);
  expect(() => entityUsers(undefined as never)).toThrow(/circular file import/);
});

it.each([
  ['deploy', 'E_UNGUARDED_ROUTE'],
  ['two words', 'E_INVALID_TOKEN_ABILITY'],
])("stops the boot for @TokenCan('%s') on an open route", async (ability, code) => {
  @Controller()
  class Open {
    @Get('x')
    @TokenCan(ability)
    run() {}
  }
  await expect(database.start(undefined, {}, { controllers: [Open] })).rejects.toMatchObject({ code });
});
