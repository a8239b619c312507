import { describe, it } from '@jest/globals';
import { revocationContract } from '../../auth/revocation.contract.js';
import { tcpProxy } from '../../support/tcp-proxy.js';
import { useUsers } from './fixtures.js';
import { personalTokensContract } from './personal-tokens.contract.js';
import { usersContract } from './users.contract.js';

describe.each(['postgres', 'mariadb'] as const)('%s', (kind) => {
  const database = useUsers(kind);

  describe('users', () => usersContract(database));
  describe('personal access tokens', () => personalTokensContract(database));
  describe('revocation', () => revocationContract(() => ({ imports: [database.module()] })));

  it('answers 503 while the database is cut off, and recovers', async () => {
    const proxy = await tcpProxy(database.url());
    const { app, auth, me } = await database.start(undefined, {}, { imports: [database.module({ url: proxy.url })] });
    try {
      const { access_token: token } = await auth.login({ id: 1 });
      proxy.cut();
      await me(token).expect(503);
      proxy.restore();
      await me(token).expect(200);
    } finally {
      await app.close();
      await proxy.close();
    }
  });
});
