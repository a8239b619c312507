import { InjectionToken, type Class } from '../core/injection/token.js';
import type { Limit } from '../throttle/limit.js';
import type { AccountPages } from './page-props.js';
import type { SiteOptions } from './pages/site/site.js';

export const FEATURES = [
  'registration',
  'passwordReset',
  'emailVerification',
  'dashboard',
  'profile',
  'deleteAccount',
  'twoFactor',
  'sessions',
  'tokens',
  'teams',
] as const;

export type AccountFeature = (typeof FEATURES)[number];

export type AccountLimit = 'register' | 'login' | 'forgotPassword' | 'password' | 'twoFactor' | 'mail' | 'invitations';

export type Quota = Pick<Limit, 'limit' | 'window'>;

export interface SurfaceOptions {
  guard?: string;
  /** Goes before each path. */
  prefix?: string;
}

/** The user entity's properties, where they have other names. */
export interface AccountFields {
  /** Default: `name`, if there is one. */
  name?: string | false;
  email?: string;
  /** Default: `password`, else `passwordHash`. */
  password?: string;
  /** Default: `emailVerifiedAt`, if there is one. Without it, the module's own table keeps this. */
  verifiedAt?: string | false;
}

export interface AccountsOptions {
  /** The user entity. It needs a password and a unique email. */
  user: Class;
  fields?: AccountFields;
  /** The pages, or `false` for none. Default: on the guard `web`, with no prefix. */
  web?: SurfaceOptions | false;
  /** The JSON routes, or `false` for none. Default: on the guard `api`, under the global prefix. */
  api?: SurfaceOptions | false;
  /** Each is on by default; `tokens` only with a `personalTokenGuard`, and `teams` only where permissions have teams. */
  features?: Partial<Record<AccountFeature, boolean>>;
  /** The path to go to after signing in. Default: the dashboard, else `/`. */
  home?: string;
  /** Replaces some or all of the pages. */
  pages?: Partial<AccountPages>;
  site?: SiteOptions;
  passwords?: { minLength?: number; refuseCommon?: boolean; refuseWords?: readonly string[] };
  limits?: Partial<Record<AccountLimit, Quota | readonly Quota[]>>;
  /** The URLs to mail, for a front end of your own. */
  links?: { resetPassword?(token: string): string; invitation?(token: string): string };
  /** Leaves mail to the queue, which tries again when it fails. */
  queueMail?: boolean;
  /** The abilities that a personal access token can be limited to. Default: any. */
  tokenAbilities?: readonly string[];
  /** The roles that a team's members can have, with their permissions. */
  teamRoles?: Readonly<Record<string, readonly string[]>>;
}

export const ACCOUNTS_OPTIONS = new InjectionToken<AccountsOptions>('ACCOUNTS_OPTIONS');
