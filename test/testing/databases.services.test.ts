import { expect, it } from '@jest/globals';
import { POSTGRES_URL } from '../support/services.js';
import { databasesContract } from './databases.contract.js';
import { testApp } from './setup.js';

databasesContract('postgres');
databasesContract('mariadb');

it('says why a server gave no database', async () => {
  const database = Object.assign(new URL(POSTGRES_URL), { pathname: '/postern_no_such_database' }).href;
  await expect(testApp({}, { database })).rejects.toThrow(/E_TEST_DATABASE.*does not exist/);
});
