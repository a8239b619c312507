import { AUTH_OPTIONS, type AuthOptions } from '../auth/auth-options.js';
import { toMilliseconds } from '../core/duration.js';
import { Inject, Injectable, Optional } from '../core/injection/decorators.js';
import { ModuleRef } from '../core/injection/module-ref.js';
import { PosternError } from '../core/postern-error.js';
import { Database } from '../database/database.js';
import { CurrentTeam, TEAM_RESOLVER } from './current-team.js';
import { GrantCache } from './grants/grant-cache.js';
import { GrantQueries } from './grants/grant-queries.js';
import { HeldTypes } from './holders/held-types.js';
import { HolderTypes } from './holders/holder-types.js';
import { HolderWatch } from './holders/holder-watch.js';
import { Orphans } from './holders/orphans.js';
import { isStorable } from './keys.js';
import { PERMISSIONS_OPTIONS, type PermissionsOptions } from './permissions-options.js';
import { MODULE_OPTIONS } from './tables/schema.js';
import { Store } from './tables/store.js';

/** What stands behind one application's `Permissions`. Making it connects to nothing. */
@Injectable()
export class Parts {
  readonly store: Store;
  readonly team: CurrentTeam;
  readonly types: HolderTypes;
  readonly held: HeldTypes;
  readonly queries: GrantQueries;
  readonly cache: GrantCache;
  readonly orphans: Orphans;

  constructor(
    @Inject(PERMISSIONS_OPTIONS) readonly options: PermissionsOptions,
    db: Database,
    module: ModuleRef,
    @Optional() @Inject(AUTH_OPTIONS) auth: AuthOptions | undefined,
  ) {
    const { max = 10_000, recheckAfter = '5s' } = options.cache ?? {};
    const patience = toMilliseconds(recheckAfter, "PermissionsModule's cache.recheckAfter");
    const guard = options.defaultGuard ?? auth?.default ?? Object.keys(auth?.guards ?? {})[0] ?? 'web';
    if (!Number.isSafeInteger(max) || max < 1 || !isStorable(guard)) {
      throw new PosternError(
        'E_PERMISSIONS_CONFIG',
        "PermissionsModule's cache.max is a whole number from 1 up, and its defaultGuard is a name. Correct them.",
      );
    }
    this.store = new Store(db, options);
    const resolver = module.has(TEAM_RESOLVER) ? module.handle(TEAM_RESOLVER) : undefined;
    this.team = new CurrentTeam(options.teams === true, () => resolver?.get());
    this.types = new HolderTypes(this.store, options, guard);
    this.held = new HeldTypes(this.store, patience);
    this.queries = new GrantQueries(this.store, options.wildcards === true);
    this.cache = new GrantCache(this.store, this.queries, max, patience);
    this.orphans = new Orphans(this.store);

    this.store.connection.whenBuilt(({ source }) => MODULE_OPTIONS.set(source, options));
    for (const connection of db.connections.all) {
      const watch = new HolderWatch(connection, this.store, this.types, this.held, this.orphans);
      connection.whenBuilt(({ source }) => source.subscribers.push(watch));
    }
  }

  /** Has it made at boot, so that wrong options stop that and no deletion goes unseen. */
  onModuleInit(): void {}
}
