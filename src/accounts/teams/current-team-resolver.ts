import { Injectable, InjectLazy } from '../../core/injection/decorators.js';
import type { Lazy } from '../../core/injection/provider.js';
import type { TeamResolver } from '../../permissions/current-team.js';
import { AccountSettings } from '../account-settings.js';
import { AccountRecords } from '../users/account-records.js';
import { RoleTables } from './role-tables.js';
import { TeamRoles } from './team-roles.js';

/** Tells `postern/permissions` a user's current team. It is asked at a request's first check, so other requests pay nothing. */
@Injectable()
export class CurrentTeamResolver implements TeamResolver {
  constructor(
    private readonly settings: AccountSettings,
    private readonly tables: RoleTables,
    @InjectLazy(AccountRecords) private readonly accounts: Lazy<AccountRecords>,
    @InjectLazy(TeamRoles) private readonly roles: Lazy<TeamRoles>,
  ) {}

  async teamOf(holder: object): Promise<string | null> {
    await this.tables.install();
    if (!this.settings.has('teams') || !(holder instanceof this.settings.options.user)) return null;
    const team = (await (await this.accounts.get()).find(holder))?.team_id ?? null;
    if (team !== null) await (await this.roles.get()).prepare(holder);
    return team;
  }
}
