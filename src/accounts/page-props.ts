import type { WebProps } from '../session/web/page-props.js';
import type { Component } from '../views/component.js';

/**
 * Where a form goes, and the names of its fields. Every form is sent as POST with `_token`, and with `_method` when
 * `method` is another. An error comes back in `errors` under its field's name, and a success as text in `flash.status`.
 */
export interface AccountForm<Field extends string = never> {
  action: string;
  method: 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** For the type checker alone. */
  readonly fields?: readonly Field[];
}

/** The path of each page. One whose feature is off is left out. */
export interface AccountLinks {
  /** Where a user goes after signing in. */
  home: string;
  login: string;
  register?: string;
  forgotPassword?: string;
  verifyEmail?: string;
  dashboard?: string;
  profile?: string;
  twoFactor?: string;
  sessions?: string;
  tokens?: string;
  teams?: string;
}

/** What may be shown of a user. */
export interface AccountSummary {
  /** The email, where users have no name. */
  name: string;
  email: string;
  /** Always true when verification is off. */
  verified: boolean;
}

/** What every account page gets, besides `WebProps`. */
export interface AccountProps {
  links: AccountLinks;
  logout: AccountForm;
  /** `null` for a guest. */
  account: AccountSummary | null;
  /** Whether users have a name. If not, forms have no `name` field. */
  hasName: boolean;
  passwordMinLength: number;
}

export interface SessionRow {
  ip: string | null;
  userAgent: string | null;
  lastSeenAt: Date;
  current: boolean;
  end: AccountForm;
}

export interface TokenRow {
  name: string;
  abilities: readonly string[];
  createdAt: Date;
  lastUsedAt: Date | null;
  expiresAt: Date | null;
  revoke: AccountForm;
}

export interface TeamRow {
  name: string;
  /** `owner` for the owner. */
  role: string;
  current: boolean;
  url: string;
  switch: AccountForm;
}

/** A form is left out when the user may not use it. */
export interface MemberRow {
  name: string;
  email: string;
  role: string;
  /** Whether this is the user. `remove` then leaves the team. */
  self: boolean;
  changeRole?: AccountForm<'role'>;
  remove?: AccountForm;
  makeOwner?: AccountForm;
}

export interface InvitationRow {
  email: string;
  role: string;
  expiresAt: Date;
  cancel: AccountForm;
}

/** Each page's own props. A `password_confirmation` is checked if it is sent. */
export interface OwnPageProps {
  register: { form: AccountForm<'name' | 'email' | 'password' | 'password_confirmation'> };
  /** Wrong credentials and a lockout come back as `errors.email`. */
  login: { form: AccountForm<'email' | 'password' | 'remember'> };
  forgotPassword: { form: AccountForm<'email'> };
  /** `token` goes in a hidden field. A link that no longer works comes back as `errors.token`. */
  resetPassword: { token: string; form: AccountForm<'token' | 'password' | 'password_confirmation'> };
  /** Too many requests come back as `errors.email`. */
  verifyEmail: { resend: AccountForm };
  confirmPassword: { form: AccountForm<'password'> };
  /** Send either field. */
  twoFactorChallenge: { form: AccountForm<'code' | 'recovery_code'> };
  dashboard: { team: { name: string; url: string } | null; twoFactorEnabled: boolean };
  profile: {
    /** `current_password` is needed only to change the email. */
    update: AccountForm<'name' | 'email' | 'current_password'>;
    changePassword: AccountForm<'current_password' | 'password' | 'password_confirmation'>;
    deleteAccount?: AccountForm<'password'>;
    /** Only while the address is not verified. */
    resendVerification?: AccountForm;
  };
  twoFactor: {
    enabled: boolean;
    /** Between `enable` and `confirm`. `qrCode` is a `data:` URL of an SVG image. */
    setup: { qrCode: string; secret: string; uri: string } | null;
    /** Only on the page that follows `confirm` or `regenerate`. They cannot be shown again. */
    recoveryCodes: readonly string[] | null;
    recoveryCodesLeft: number;
    enable: AccountForm;
    confirm: AccountForm<'code'>;
    regenerate: AccountForm;
    /** Also cancels a set-up. */
    disable: AccountForm;
  };
  sessions: { sessions: readonly SessionRow[]; endOthers: AccountForm };
  tokens: {
    tokens: readonly TokenRow[];
    /** The abilities to choose from, as checkboxes named `abilities[]`. When there are none, a token has them all. */
    abilities: readonly string[];
    /** Only on the page that follows `create`. It cannot be shown again. */
    newToken: string | null;
    /** `expires_in_days` may be empty. */
    create: AccountForm<'name' | 'abilities' | 'expires_in_days'>;
  };
  teams: { teams: readonly TeamRow[]; create: AccountForm<'name'> };
  /** A form is left out when the user may not use it. */
  team: {
    team: TeamRow;
    members: readonly MemberRow[];
    invitations: readonly InvitationRow[];
    /** The roles that the user may give. */
    roles: readonly string[];
    invite?: AccountForm<'email' | 'role'>;
    rename?: AccountForm<'name'>;
    deleteTeam?: AccountForm;
  };
  /** `token` goes in a hidden field. */
  invitation: { teamName: string; role: string; token: string; accept: AccountForm<'token'> };
}

export type AccountPageName = keyof OwnPageProps;

/** All that the page of that name gets. */
export type AccountPageProps<Name extends AccountPageName> = OwnPageProps[Name] & AccountProps & WebProps;

/** A component for each page, for any view engine. */
export type AccountPages = Record<AccountPageName, Component>;
