import type { KeyObject } from 'node:crypto';
import type { Duration } from '../../../core/duration.js';
import type { MaybePromise } from '../../../core/maybe-promise.js';
import type { UserSource } from '../../users/user-provider.js';
import type { BearerOptions } from '../bearer.js';

export type JwtAlgorithm = `${'HS' | 'RS' | 'PS' | 'ES'}${256 | 384 | 512}`;

export type JwtKey = string | Buffer | KeyObject;

export interface RefreshOptions {
  /** How long a refresh token lasts unused. Default: 30 days. */
  expiresIn?: Duration;
  /** How long a login can be refreshed in all. Default: 90 days, or `expiresIn` if that is longer. */
  maxAge?: Duration;
  /** How long a used token still works, for a second tab. Default: 10 seconds. */
  grace?: Duration;
}

export interface JwtGuardOptions extends BearerOptions {
  users: UserSource;
  /** An HMAC secret of 32 bytes or more. With no key at all, one is derived from `APP_KEY`. */
  secret?: JwtKey;
  /** An RSA or EC key, as PEM or a `KeyObject`. */
  privateKey?: JwtKey;
  /** Given alone, it makes a guard that verifies tokens and issues none. */
  publicKey?: JwtKey;
  /** Earlier secrets or public keys, whose tokens are still accepted. */
  previousKeys?: readonly JwtKey[];
  /** The allow-list. The first that fits the key signs. Default: one algorithm for each key, by its type. */
  algorithms?: readonly JwtAlgorithm[];
  /** Default: `postern`. */
  issuer?: string;
  /** Default: the guard's name. */
  audience?: string;
  /** The life of an access token. Default: 15 minutes. */
  expiresIn?: Duration;
  /** Default: none. */
  clockTolerance?: Duration;
  /** `false` issues access tokens alone. */
  refresh?: RefreshOptions | false;
  /** Further claims for an access token. They cannot replace the guard's own. */
  claims?(user: object): MaybePromise<Record<string, unknown>>;
}

/** What a JWT guard's login and refresh return: an OAuth 2 token response. */
export interface IssuedTokens {
  access_token: string;
  token_type: string;
  /** In seconds. */
  expires_in: number;
  refresh_token?: string;
}
