import { generateKeyPairSync } from 'node:crypto';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, it } from '@jest/globals';
import jwt from 'jsonwebtoken';
import { jwtGuard } from 'postern';
import { Members, SECRET, serveAuth } from '../auth/fixtures.js';

const claimsOf = (token: string) => jwt.decode(token) as jwt.JwtPayload;

it('refuses a token whose claims were changed after signing', async () => {
  const { auth, members, me } = await serveAuth();
  const { access_token: token } = await auth.login(members.ada);
  const [header, , signature] = token.split('.');
  const claims = claimsOf(token);
  const longer = Buffer.from(JSON.stringify({ ...claims, exp: claims.exp! + 1 })).toString('base64url');
  await me(`${header}.${longer}.${signature}`).expect(401);
  await me(token).expect(200);
});

it("takes no key from a token's header, and fetches none", async () => {
  const [own, other] = [1, 2].map(() => generateKeyPairSync('ec', { namedCurve: 'P-256' }));
  const jwk = other.publicKey.export({ format: 'jwk' });
  let fetches = 0;
  const keyServer = createServer((_request, response) => {
    fetches++;
    response.end(JSON.stringify({ keys: [jwk] }));
  });
  await new Promise<void>((resolve) => keyServer.listen(0, '127.0.0.1', resolve));
  try {
    const url = `http://127.0.0.1:${(keyServer.address() as AddressInfo).port}/keys`;
    const { auth, members, me } = await serveAuth({ keys: { privateKey: own.privateKey } });
    const claims = claimsOf((await auth.login(members.ada)).access_token);
    for (const pointer of [{ jwk }, { jku: url }, { x5u: url }, { kid: url }]) {
      const signedBy = ({ privateKey }) => jwt.sign(claims, privateKey, { header: { alg: 'ES256', ...pointer } });
      await me(signedBy(other)).expect(401);
      await me(signedBy(own)).expect(200);
    }
    expect(fetches).toBe(0);
  } finally {
    keyServer.close();
  }
});

it('names an audience of its own for each guard and each kind of token that share a key', async () => {
  const members = new Members();
  const admin = jwtGuard({ secret: SECRET, users: members });
  const { auth, me } = await serveAuth({ members, auth: { guards: { admin } } });
  const issued = [await auth.guard('api').login(members.ada), await auth.guard('admin').login(members.ada)];
  const tokens = issued.flatMap(({ access_token, refresh_token }) => [access_token, refresh_token!]);
  expect(tokens.map((token) => claimsOf(token).aud)).toEqual(['api', 'api#refresh', 'admin', 'admin#refresh']);
  await me(jwt.sign(claimsOf(tokens[0]), SECRET)).expect(200);
  await me(jwt.sign({ ...claimsOf(tokens[0]), aud: 'admin' }, SECRET)).expect(401);
});
