import QRCode from 'qrcode';
import { Controller, Get, Param, Query, type BootstrapOptions, type Class } from 'postern';
import type { AccountPageName, SiteOptions } from 'postern/accounts';
import { html, view, ViewsModule, type ViewEngine } from 'postern/views';
import { SessionModule, Web } from 'postern/session';
import type { OwnPageProps } from '../../../src/accounts/page-props.js';
import { accountPages } from '../../../src/accounts/pages/index.js';
import { SiteModule } from '../../../src/accounts/pages/site/site.module.js';
import { serve } from '../../support/app.js';

const to = (action: string, method: 'POST' | 'PUT' | 'DELETE' = 'POST') => ({ action, method });
const DATE = new Date('2030-03-04T09:30:00Z');
const URI = 'otpauth://totp/Site:reader?secret=JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP';
const QR_CODE = `data:image/svg+xml,${encodeURIComponent(await QRCode.toString(URI, { type: 'svg' }))}`;

const LINKS = {
  home: '/dashboard',
  login: '/login',
  register: '/register',
  forgotPassword: '/forgot-password',
  verifyEmail: '/verify-email',
  dashboard: '/dashboard',
  profile: '/profile',
  twoFactor: '/twoFactorSetup',
  sessions: '/sessions',
  tokens: '/tokens',
  teams: '/teams',
};

type Sample = { [Name in AccountPageName]: [page: Name, props: OwnPageProps[Name]] }[AccountPageName];

/** Each page in each of its states, with `text` wherever a user's own words show. */
function samples(text: string, email: string): Record<string, Sample> {
  const form = to('/submit');
  const remove = to('/remove', 'DELETE');
  const team = { name: text, role: 'owner', current: true, url: '/teams/1', switch: form };
  const owner = { name: text, email, role: 'owner', self: true };
  const twoFactor = { setup: null, recoveryCodes: null, recoveryCodesLeft: 0 };
  const twoFactorForms = { enable: form, confirm: form, regenerate: form, disable: remove };
  const recoveryCodes = ['1a2b3', '4c5d6', '7e8f9', '0g1h2'].map((half) => `${half}-k7m9q`);
  const token = { name: text, abilities: ['*'], createdAt: DATE, lastUsedAt: null, expiresAt: null, revoke: remove };
  const session = { ip: '203.0.113.7', lastSeenAt: DATE, end: remove };
  return {
    login: ['login', { form }],
    register: ['register', { form }],
    forgotPassword: ['forgotPassword', { form }],
    resetPassword: ['resetPassword', { form, token: text }],
    verifyEmail: ['verifyEmail', { resend: form }],
    confirmPassword: ['confirmPassword', { form }],
    twoFactorChallenge: ['twoFactorChallenge', { form }],
    invitation: ['invitation', { teamName: text, role: 'editor', token: text, accept: form }],
    dashboard: ['dashboard', { team, twoFactorEnabled: false }],
    profile: [
      'profile',
      { update: to('/profile', 'PUT'), changePassword: form, deleteAccount: remove, resendVerification: form },
    ],
    twoFactorOff: ['twoFactor', { ...twoFactor, ...twoFactorForms, enabled: false }],
    twoFactorSetup: [
      'twoFactor',
      { ...twoFactor, ...twoFactorForms, enabled: false, setup: { qrCode: QR_CODE, secret: URI.slice(-32), uri: URI } },
    ],
    twoFactorOn: ['twoFactor', { ...twoFactor, ...twoFactorForms, enabled: true, recoveryCodes, recoveryCodesLeft: 4 }],
    sessions: [
      'sessions',
      {
        endOthers: remove,
        sessions: [
          { ...session, current: true, userAgent: 'Mozilla/5.0 (X11; Linux x86_64) Gecko/20100101 Firefox/140.0' },
          { ...session, current: false, userAgent: 'Mozilla/5.0 (iPhone; like Mac OS X) Version/18.0 Safari/604.1' },
          { ...session, current: false, userAgent: text, ip: null },
        ],
      },
    ],
    tokens: [
      'tokens',
      {
        tokens: [token, { ...token, name: 'Backups', abilities: ['posts:read'], lastUsedAt: DATE, expiresAt: DATE }],
        abilities: ['posts:read', 'posts:write'],
        newToken: `pat_${'Zx81kQ'.repeat(9)}`,
        create: form,
      },
    ],
    teams: ['teams', { teams: [team, { ...team, name: 'Support', role: 'editor', current: false }], create: form }],
    team: [
      'team',
      {
        team,
        roles: ['admin', 'editor'],
        members: [
          owner,
          { ...owner, name: 'Second Member', role: 'editor', self: false, changeRole: form, remove, makeOwner: form },
        ],
        invitations: [{ email, role: 'editor', expiresAt: DATE, cancel: remove }],
        invite: form,
        rename: form,
        deleteTeam: remove,
      },
    ],
    teamAsMember: ['team', { team: { ...team, role: 'editor' }, roles: [], members: [owner], invitations: [] }],
  };
}

export const SAMPLES = Object.keys(samples('', ''));

/** The path of a sample. `text` stands for users' words, and `props` replace the page's. */
export function pathOf(sample: string, props: { text?: string; [name: string]: unknown } = {}) {
  return `/${sample}?props=${encodeURIComponent(JSON.stringify(props))}`;
}

@Controller()
@Web()
class SampleController {
  @Get(':sample')
  show(@Param('sample') sample: string, @Query('props') json: string = '{}') {
    const { text, ...given } = JSON.parse(json);
    const [name, email] = [text ?? 'Sample Reader', `${text ?? 'reader'}@example.com`];
    const [page, props] = samples(name, email)[sample];
    const account = { name, email, verified: false };
    const common = { account, links: LINKS, logout: to('/logout'), hasName: true, passwordMinLength: 8 };
    return view(accountPages[page], { ...common, auth: { user: {}, guard: 'web', check: true }, ...props, ...given });
  }

  @Get('named/logout', { name: 'logout' })
  @Get('named/dashboard', { name: 'dashboard' })
  @Get('named/teams', { name: 'teams' })
  @Get('named/profile', { name: 'profile' })
  named() {}
}

export function serveSamples(
  site: SiteOptions = {},
  engine: ViewEngine = html(),
  options?: BootstrapOptions,
  controllers: Class[] = [],
) {
  const imports = [
    SessionModule.forRoot(),
    // The pages keep their own layouts.
    ViewsModule.forRoot({ engine, layout: () => 'The layout of the application' }),
    SiteModule.forRootAsync({ useFactory: () => site }),
  ];
  return serve({ imports, controllers: [SampleController, ...controllers] }, options);
}
