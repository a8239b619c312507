import { randomBytes } from 'node:crypto';
import type { Login } from '../../users/revocations.js';
import { unsupported } from '../guard-registry.js';
import { strategyRunner, type StrategyResult } from '../passport/run-strategy.js';
import type { JwtKeys } from './jwt-keys.js';

export type TokenUse = 'access' | 'refresh';

export interface TokenContent {
  login: Login;
  /** In seconds since 1970. */
  expiresAt: number;
  /** A refresh token's place in its family. */
  turn?: number;
}

/** Writes and reads the tokens of one guard. */
export interface JwtCodec {
  sign(use: TokenUse, content: TokenContent, extra?: Record<string, unknown>): string;
  verify(use: TokenUse, token: string): TokenContent | 'expired' | 'invalid';
}

export interface CodecSettings {
  guard: string;
  keys: JwtKeys;
  issuer: string;
  audience: string;
  /** In seconds. */
  clockTolerance: number;
}

/** Postern's own claims, under the one name `pst`. */
interface OwnClaims {
  v: number;
  use: TokenUse;
  guard: string;
  provider: string;
  generation: number;
  fingerprint?: string;
  turn?: number;
}

interface Claims {
  sub: string;
  sid: string;
  exp: number;
  pst?: OwnClaims | null;
}

const VERSION = 1;

/** Loads passport, passport-jwt and jsonwebtoken. */
export async function jwtCodec({ guard, keys, issuer, audience, clockTolerance }: CodecSettings): Promise<JwtCodec> {
  const run = await strategyRunner();
  const { Strategy } = await import('passport-jwt');
  const { default: jwt } = await import('jsonwebtoken');
  // A service that checks only the standard claims must not take a refresh token for an access token either.
  const audiences = { access: audience, refresh: `${audience}#refresh` };
  const strategiesFor = (use: TokenUse): InstanceType<typeof Strategy>[] =>
    keys.verifying.map(
      ({ key, algorithms }) =>
        new Strategy(
          {
            jwtFromRequest: ({ token }: { token: string }) => token,
            secretOrKey: key as unknown as Buffer,
            algorithms,
            issuer,
            audience: audiences[use],
            jsonWebTokenOptions: { clockTolerance },
          },
          (claims: Claims, done) => done(null, claims),
        ),
    );
  const strategies = { access: strategiesFor('access'), refresh: strategiesFor('refresh') };

  const contentOf = (use: TokenUse, { sub, sid, exp, pst }: Claims): TokenContent | 'invalid' => {
    if (pst?.v !== VERSION || pst.use !== use || pst.guard !== guard || typeof exp !== 'number') return 'invalid';
    const { provider, generation, fingerprint, turn } = pst;
    return { login: { id: sid, provider, subject: sub, generation, fingerprint }, expiresAt: exp, turn };
  };

  return {
    sign(use, { login: { id, subject, provider, generation, fingerprint }, expiresAt, turn }, extra) {
      const { key, algorithm } = keys.signing ?? unsupported(guard, 'has only a public key, so it cannot issue tokens');
      const claims = {
        ...extra,
        iss: issuer,
        aud: audiences[use],
        sub: subject,
        sid: id,
        jti: randomBytes(16).toString('base64url'),
        iat: Math.floor(Date.now() / 1000),
        exp: expiresAt,
        pst: { v: VERSION, use, guard, provider, generation, fingerprint, turn } satisfies OwnClaims,
      };
      return jwt.sign(claims, key, { algorithm });
    },

    verify(use, token) {
      for (const strategy of strategies[use]) {
        try {
          // With a key at hand and a synchronous callback, passport-jwt answers at once.
          const { user, info } = run(strategy, { token }) as StrategyResult;
          if (user) return contentOf(use, user as Claims);
          if (info instanceof jwt.TokenExpiredError) return 'expired';
        } catch {
          // jsonwebtoken throws, where it should call back, for a signed payload of `null`.
          break;
        }
      }
      return 'invalid';
    },
  };
}
