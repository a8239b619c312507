import { Inject, Injectable } from '../core/injection/decorators.js';
import { Kernel } from '../core/kernel.js';
import { PosternError } from '../core/postern-error.js';
import { HttpPlugin } from '../http/http-plugin.js';
import { Serializer } from '../http/responses/serializer.js';
import type { Connection } from './connections/connection.js';
import { DATABASE_OPTIONS, type DatabaseOptions } from './database-options.js';
import { Database } from './database.js';
import { linkActiveRecords } from './entities/active-record.js';
import { hiddenProperties } from './entities/hidden-values.js';
import { translateDatabaseError } from './errors/translate-error.js';
import { checkRepositories } from './repository-check.js';
import { stateSchema } from './state/state-schema.js';

/** Joins the database to the application's boot and to its responses. */
@Injectable()
export class DatabasePlugin extends HttpPlugin {
  #preloaded: Connection[] = [];

  constructor(
    private readonly db: Database,
    @Inject(DATABASE_OPTIONS) private readonly options: DatabaseOptions,
    private readonly kernel: Kernel,
    serializer: Serializer,
  ) {
    super();
    serializer.addRule((type) => {
      const names = hiddenProperties(type);
      return names.length > 0 ? () => names : undefined;
    });
  }

  async onModuleInit(): Promise<void> {
    if (/^(better-sqlite3|postgres|mysql|mariadb)$/.test(this.db.connections.default.options.type))
      this.db.declare(stateSchema());
    this.kernel.discovery.watch((provider) => checkRepositories(this.db, this.kernel, provider));
    await linkActiveRecords(this.db);
    const listed =
      this.kernel.environment
        .get('DB_PRELOAD')
        ?.split(/[\s,]+/)
        .filter(Boolean) ?? [];
    this.#preloaded = [...(this.options.preload ?? []), ...listed].map((name) => this.db.connections.named(name));
  }

  /** Not earlier, since an application that is only checked must open nothing. */
  async onApplicationBootstrap(): Promise<void> {
    await Promise.all(
      this.#preloaded.map((connection) =>
        connection.open().catch((error: Error & { code?: string }) => {
          if (error.code !== 'E_DATABASE_UNAVAILABLE') throw error;
          const { message, code } = error.cause as NodeJS.ErrnoException;
          throw new PosternError(
            'E_DATABASE_PRELOAD',
            `The connection '${connection.name}' could not be opened: ${message || code}. Check its options, and that its server is running.`,
            { cause: error.cause },
          );
        }),
      ),
    );
  }

  override translateError(error: unknown): unknown {
    return translateDatabaseError(error, () => this.db.connections.all.flatMap(({ built }) => built?.source ?? []));
  }
}
