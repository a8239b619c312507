import { createHmac, createSecretKey, generateKeyPairSync, randomBytes } from 'node:crypto';
import { afterEach, describe, expect, it, jest } from '@jest/globals';
import fc from 'fast-check';
import jwt from 'jsonwebtoken';
import { AuthModule, jwtGuard, type JwtGuardOptions } from 'postern';
import { boot } from '../support/app.js';
import { bearer, Members, SECRET, serveAuth } from './fixtures.js';

afterEach(() => void jest.restoreAllMocks());

const claimsOf = (token: string) => jwt.decode(token) as jwt.JwtPayload;

/** The same token with some claims changed or, as `undefined`, removed. */
function resign(token: string, changes: object, key: jwt.Secret = SECRET, algorithm: jwt.Algorithm = 'HS256') {
  return jwt.sign(JSON.stringify({ ...claimsOf(token), ...changes }), key, { algorithm });
}

const rsa = generateKeyPairSync('rsa', { modulusLength: 2048 });
const ec = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const rsaPublicPem = rsa.publicKey.export({ type: 'spki', format: 'pem' });

describe('access tokens', () => {
  it('signs a user in and identifies them by the Bearer header', async () => {
    const { login, me } = await serveAuth();
    const response = await login().expect(200).expect('Cache-Control', 'no-store');
    expect(response.body).toEqual({
      access_token: expect.any(String),
      refresh_token: expect.any(String),
      token_type: 'Bearer',
      expires_in: 900,
    });
    const profile = await me(response.body.access_token).expect(200);
    expect(profile.body.email).toBe('ada@example.com');
    expect([response.headers['set-cookie'], profile.headers['set-cookie']]).toEqual([undefined, undefined]);
  });

  it('ignores a token in a cookie, the query or another scheme', async () => {
    const { auth, members, http } = await serveAuth();
    const { access_token: token } = await auth.login(members.ada);
    await http.get('/me').set('Cookie', `access_token=${token}; token=${token}; jwt=${token}`).expect(401);
    await http.get('/me').query({ access_token: token }).expect(401);
    await http.get('/me').set('Authorization', `Basic ${token}`).expect(401);
    await http.get('/me').set('Authorization', token).expect(401);
    await http.get('/me').set('Authorization', `bEaReR  ${token}`).expect(200);
  });

  it('challenges as RFC 6750 says, with a code for each cause', async () => {
    const { auth, members, http, me, login } = await serveAuth();
    const { access_token: token } = await auth.login(members.ada);
    const seen = [
      await http.get('/me'),
      await me('nonsense'),
      await me(resign(token, { exp: 1 })),
      await login({ password: 'wrong' }),
    ].map(({ status, body, headers }) => [status, body.error.code, headers['www-authenticate']]);
    const invalid = 'Bearer realm="api", error="invalid_token", error_description=';
    expect(seen).toEqual([
      [401, 'E_UNAUTHENTICATED', 'Bearer realm="api"'],
      [401, 'E_INVALID_TOKEN', `${invalid}"The access token is invalid."`],
      [401, 'E_TOKEN_EXPIRED', `${invalid}"The access token has expired."`],
      [401, 'E_INVALID_CREDENTIALS', 'Bearer realm="api"'],
    ]);
  });

  it('takes another scheme, and issues access tokens alone', async () => {
    const { login, http, me, auth } = await serveAuth({ jwt: { scheme: 'Token', refresh: false } });
    const { body } = await login();
    expect(body).toEqual({ access_token: expect.any(String), token_type: 'Token', expires_in: 900 });
    await me(body.access_token).expect(401).expect('WWW-Authenticate', 'Token realm="api"');
    await http.post('/logout').set('Authorization', `Token ${body.access_token}`).expect(204);
    await http.get('/me').set('Authorization', `Token ${body.access_token}`).expect(401);
    await expect(auth.refresh('x')).rejects.toMatchObject({ code: 'E_GUARD_UNSUPPORTED' });
  });

  it('reads a lifetime of "86400" as one day', async () => {
    const { auth, members } = await serveAuth({ jwt: { expiresIn: '86400' } });
    jest.spyOn(Date, 'now').mockReturnValue(Date.now());
    const { access_token, expires_in } = await auth.login(members.ada);
    const { exp, iat } = claimsOf(access_token);
    expect([exp! - iat!, expires_in]).toEqual([86_400, 86_400]);
  });

  it('answers 401 to a correctly signed token with a wrong or missing claim', async () => {
    const { auth, members, me } = await serveAuth({ jwt: { issuer: 'shop', audience: 'app' } });
    const { access_token: token } = await auth.login(members.ada);
    const { pst } = claimsOf(token);
    await me(resign(token, {})).expect(200);
    const changes = [
      ...[undefined, null, '', 1, true, ['1'], { id: 1 }, '1abc', '01', '99'].map((sub) => ({ sub })),
      ...[undefined, 'other'].flatMap((value) => [{ iss: value }, { aud: value }, { exp: value }, { pst: value }]),
      { sid: undefined },
      { nbf: Math.floor(Date.now() / 1000) + 600 },
      ...[{ v: 2 }, { use: 'refresh' }, { provider: 'staff' }, { generation: '0' }].map((own) => ({
        pst: { ...pst, ...own },
      })),
    ];
    for (const change of changes) expect([change, (await me(resign(token, change))).status]).toEqual([change, 401]);
    for (const payload of ['null', '1', '[]', 'text']) {
      const header = { alg: 'HS256', typ: 'JWT' };
      await me(jwt.sign(payload, SECRET, { header })).expect(401);
    }
  });

  it('tolerates a clock difference only when told to', async () => {
    const { auth, members, me } = await serveAuth({ jwt: { clockTolerance: '10m' } });
    const { access_token: token } = await auth.login(members.ada);
    const now = Math.floor(Date.now() / 1000);
    await me(resign(token, { exp: now - 60 })).expect(200);
    await me(resign(token, { exp: now - 700 })).expect(401);
    await (await serveAuth()).me(resign(token, { exp: now - 1 })).expect(401);
  });

  it("refuses a refresh token and another guard's token, even with the same secret and audience", async () => {
    const members = new Members();
    const admin = jwtGuard({ secret: SECRET, users: members, audience: 'api' });
    const { auth, me, refresh } = await serveAuth({ members, auth: { guards: { admin } } });
    const own = await auth.login(members.ada);
    const other = await auth.guard('admin').login(members.ada);
    await me(own.refresh_token!).expect(401);
    await me(other.access_token).expect(401);
    await refresh(own.access_token).expect(401);
    await refresh(other.refresh_token).expect(401);
  });

  it('makes a guest at once of a user who is disabled, deleted, or replaced under the same id', async () => {
    const { auth, members, me, refresh } = await serveAuth();
    const { access_token: token, refresh_token } = await auth.login(members.ada);
    members.ada.disabled = true;
    await me(token).expect(401);
    await refresh(refresh_token).expect(401);
    await expect(auth.login(members.ada)).rejects.toMatchObject({ status: 401, code: 'E_USER_INACTIVE' });
    members.ada.disabled = false;
    await me(token).expect(200);
    members.rows.shift();
    await me(token).expect(401);
    members.rows.push({ id: 1, email: 'eve@example.com', born: 'third' });
    await me(token).expect(401);
  });

  it('adds claims that cannot replace its own', async () => {
    const { auth, members } = await serveAuth({ jwt: { claims: () => ({ plan: 'pro', sub: '2', aud: 'x' }) } });
    expect(claimsOf((await auth.login(members.ada)).access_token)).toMatchObject({ plan: 'pro', sub: '1', aud: 'api' });
  });

  it('answers 401 to any malformed token', async () => {
    const { me } = await serveAuth();
    const part = fc.oneof(fc.json(), fc.string()).map((text) => Buffer.from(text).toString('base64url'));
    const tokens = fc.oneof(
      fc.stringMatching(/^[!-~]{1,60}$/),
      fc.tuple(part, part, part).map((all) => all.join('.')),
    );
    await fc.assert(
      fc.asyncProperty(tokens, async (token) => void (await me(token).expect(401))),
      { seed: 6, numRuns: 60 },
    );
  });
});

describe('keys', () => {
  it.each<[string, Partial<JwtGuardOptions>, string]>([
    ['a Buffer', { secret: randomBytes(32) }, 'HS256'],
    ['a KeyObject', { secret: createSecretKey(randomBytes(64)), algorithms: ['HS512'] }, 'HS512'],
    ['an RSA key', { privateKey: rsa.privateKey.export({ type: 'pkcs8', format: 'pem' }) }, 'RS256'],
    ['an RSA pair with PSS', { ...rsa, algorithms: ['PS384'] }, 'PS384'],
    ['an EC key', { privateKey: ec.privateKey }, 'ES256'],
  ])('signs with %s', async (_title, keys, alg) => {
    const { auth, members, me } = await serveAuth({ keys });
    const { access_token } = await auth.login(members.ada);
    expect(jwt.decode(access_token, { complete: true })!.header.alg).toBe(alg);
    await me(access_token).expect(200);
  });

  it('refuses an algorithm outside the list, no signature, and a wrong key', async () => {
    const { auth, members, me } = await serveAuth();
    const { access_token: token } = await auth.login(members.ada);
    await me(resign(token, {}, SECRET, 'HS384')).expect(401);
    await me(resign(token, {}, '', 'none')).expect(401);
    await me(resign(token, {}, `${SECRET}!`)).expect(401);
  });

  it('never takes a public key for an HMAC secret', async () => {
    const keys = { privateKey: rsa.privateKey, previousKeys: [SECRET], algorithms: ['RS256', 'HS256'] as const };
    const { auth, members, me } = await serveAuth({ keys });
    const { access_token: token } = await auth.login(members.ada);
    const unsigned = resign(token, {}).replace(/\.[^.]+$/, '');
    await me(`${unsigned}.${createHmac('sha256', rsaPublicPem).update(unsigned).digest('base64url')}`).expect(401);
    await me(resign(token, {})).expect(200);
  });

  it('verifies with a public key alone, and then issues nothing', async () => {
    const issuer = await serveAuth({ keys: { privateKey: rsa.privateKey } });
    const verifier = await serveAuth({ keys: { publicKey: rsaPublicPem } });
    await verifier.me((await issuer.auth.login(issuer.members.ada)).access_token).expect(200);
    await expect(verifier.auth.login(verifier.members.ada)).rejects.toMatchObject({ code: 'E_GUARD_UNSUPPORTED' });
  });

  it('accepts earlier keys and signs with the current one', async () => {
    const before = await serveAuth();
    const after = await serveAuth({ keys: { privateKey: ec.privateKey, previousKeys: [SECRET] } });
    await after.me((await before.auth.login(before.members.ada)).access_token).expect(200);
    await before.me((await after.auth.login(after.members.ada)).access_token).expect(401);
  });

  it('derives its key from APP_KEY, and follows that rotation', async () => {
    const [first, second] = [`${SECRET}-1`, `${SECRET}-2`];
    const start = (env: Record<string, string>) => serveAuth({ keys: {} }, { env });
    const { auth, members } = await start({ APP_KEY: first });
    const { access_token: token } = await auth.login(members.ada);
    expect(() => jwt.verify(token, first)).toThrow('invalid signature');
    await (await start({ APP_KEY: second, APP_PREVIOUS_KEYS: first })).http.get('/me').set(bearer(token)).expect(200);
    await (await start({ APP_KEY: second })).me(token).expect(401);
  });

  it.each<[string, object, string]>([
    ['a short secret', { secret: 'secret' }, 'E_WEAK_SECRET'],
    ['an empty secret', { secret: '' }, 'E_WEAK_SECRET'],
    ['a repetitive secret', { secret: Buffer.alloc(64) }, 'E_WEAK_SECRET'],
    ['a weak earlier secret', { secret: SECRET, previousKeys: ['old'] }, 'E_WEAK_SECRET'],
    ['a small RSA key', generateKeyPairSync('rsa', { modulusLength: 1024 }), 'E_WEAK_SECRET'],
    ['an unset variable as the secret', { secret: undefined }, 'E_INVALID_JWT_KEY'],
    ['a secret too short for its algorithm', { secret: SECRET, algorithms: ['HS512'] }, 'E_INVALID_JWT_KEY'],
    ['the algorithm none', { secret: SECRET, algorithms: ['HS256', 'none'] }, 'E_INVALID_JWT_KEY'],
    ['a broken PEM key', { privateKey: '-----BEGIN PRIVATE KEY-----' }, 'E_INVALID_JWT_KEY'],
    ['halves of two pairs', { privateKey: rsa.privateKey, publicKey: ec.publicKey }, 'E_INVALID_JWT_KEY'],
    ['an empty audience', { secret: SECRET, audience: '' }, 'E_INVALID_GUARD'],
    ['a scheme of two words', { secret: SECRET, scheme: 'My Token' }, 'E_INVALID_GUARD'],
    ['a lifetime of zero', { secret: SECRET, expiresIn: 0 }, 'E_INVALID_GUARD'],
    ['a lifetime in words', { secret: SECRET, expiresIn: 'soon' }, 'E_INVALID_DURATION'],
    ['no users', { secret: SECRET, users: undefined }, 'E_INVALID_USER_PROVIDER'],
  ])('stops the boot for %s, with forRoot and forRootAsync', async (_title, given, code) => {
    const options = { guards: { api: jwtGuard({ users: new Members(), ...given }) } };
    for (const module of [AuthModule.forRoot(options), AuthModule.forRootAsync({ useFactory: async () => options })])
      await expect(boot({ imports: [module] })).rejects.toMatchObject({ code });
  });
});
