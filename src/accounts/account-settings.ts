import { GuardRegistry } from '../auth/guards/guard-registry.js';
import { Inject, Injectable, Optional } from '../core/injection/decorators.js';
import { didYouMean } from '../core/nearest-name.js';
import { PosternError } from '../core/postern-error.js';
import { PersonalTokenGuard } from '../database/auth/personal-token-guard.js';
import { Urls } from '../http/routing/urls.js';
import { PERMISSIONS_OPTIONS, type PermissionsOptions } from '../permissions/permissions-options.js';
import { SessionDriver } from '../session/guard/session-driver.js';
import { ACCOUNTS_OPTIONS, FEATURES, type AccountFeature, type AccountsOptions } from './accounts-options.js';

export function invalidOptions(problem: string): PosternError {
  return new PosternError('E_INVALID_ACCOUNTS_OPTIONS', `AccountsModule ${problem}`);
}

export function checkNames(option: string, given: object | undefined, known: readonly string[]): void {
  const unknown = Object.keys(given ?? {}).find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw invalidOptions(`has no \`${option}.${unknown}\`.${didYouMean(unknown, known)} Use one of ${known.join(', ')}.`);
}

export function guardNames({ web, api }: AccountsOptions): { web?: string; api?: string } {
  return {
    web: web === false ? undefined : (web?.guard ?? 'web'),
    api: api === false ? undefined : (api?.guard ?? 'api'),
  };
}

/** The options, checked against the application's guards. */
@Injectable()
export class AccountSettings {
  readonly guards: { web?: string; api?: string; token?: string };
  /** A guard whose users are those of the module. */
  readonly mainGuard: string;

  constructor(
    @Inject(ACCOUNTS_OPTIONS) readonly options: AccountsOptions,
    private readonly registry: GuardRegistry,
    private readonly urls: Urls,
    @Optional() @Inject(PERMISSIONS_OPTIONS) private readonly permissions: PermissionsOptions | undefined,
  ) {
    if (typeof options.user !== 'function')
      throw invalidOptions('needs `user`. Give the entity class, or look for a circular file import.');
    checkNames('features', options.features, FEATURES);
    const { web, api } = guardNames(options);
    const main = web ?? api;
    if (main === undefined) throw invalidOptions('has both `web` and `api` off. Leave one on.');
    if (web !== undefined && !this.isSessionGuard(web))
      throw invalidOptions(`needs a sessionGuard() named '${web}' in AuthModule. Add it, or set \`web: false\`.`);
    if (api !== undefined && (!registry.drivers.get(api)?.login || this.isSessionGuard(api)))
      throw invalidOptions(`needs a jwtGuard() named '${api}' in AuthModule. Add it, or set \`api: false\`.`);
    const { minLength = 8 } = options.passwords ?? {};
    if (!Number.isInteger(minLength) || minLength < 8)
      throw invalidOptions('needs a whole number of at least 8 for `passwords.minLength`.');
    if (options.features?.teams && !permissions?.teams)
      throw invalidOptions('keeps team roles in PermissionsModule. Give that `teams: true`.');
    this.guards = { web, api, token: this.#tokenGuard() };
    this.mainGuard = main;
  }

  get passwordMinLength(): number {
    return this.options.passwords?.minLength ?? 8;
  }

  get home(): string {
    return this.options.home ?? (this.has('dashboard') ? this.urls.route('dashboard') : '/');
  }

  has(feature: AccountFeature): boolean {
    const { features = {} } = this.options;
    if (feature === 'tokens') return this.guards.token !== undefined;
    if (feature === 'teams' && !this.permissions?.teams) return false;
    if ((feature === 'sessions' || feature === 'dashboard') && this.guards.web === undefined) return false;
    return features[feature] !== false;
  }

  isSessionGuard(name: string): boolean {
    return this.registry.drivers.get(name) instanceof SessionDriver;
  }

  #tokenGuard(): string | undefined {
    const wanted = this.options.features?.tokens;
    if (wanted === false) return undefined;
    const names = [...this.registry.drivers].flatMap(([name, driver]) =>
      driver instanceof PersonalTokenGuard ? name : [],
    );
    if (names.length === 1 || (names.length === 0 && !wanted)) return names[0];
    if (names.includes('token')) return 'token';
    throw invalidOptions(
      "needs one personalTokenGuard() in AuthModule, or one named 'token'. Add it, or set `features: { tokens: false }`.",
    );
  }
}
