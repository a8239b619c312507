import type { DataSource, DataSourceOptions } from 'typeorm';
import { detached } from '../../core/context/frame.js';
import { ScopedValue } from '../../core/context/scoped-value.js';
import { once } from '../../core/once.js';
import { PosternError } from '../../core/postern-error.js';
import { withDeadline } from '../engines/deadline.js';
import { databaseUnavailable } from '../errors/unavailable.js';
import type { Backend } from '../transactions/session.js';
import type { Built, SourceSettings } from './data-source.js';

export interface Managed extends Built {
  backend: Backend;
}

/** One named connection: built when something needs its entities, opened when something needs the database. */
export class Connection {
  /** Set once `build()` has succeeded. */
  built?: Built;
  isOpen = false;
  /** The modules' schemas that the database is known to have. */
  readonly installed = new Set<string>();
  /** Marks the queries that opening itself makes, such as migrations, which cannot wait for it. */
  readonly #opener = new ScopedValue<boolean>();
  readonly #waiting: ((built: Built) => unknown)[] = [];
  #opening?: Promise<unknown>;
  #closed = false;

  constructor(
    readonly name: string,
    readonly options: DataSourceOptions,
    private readonly settings: SourceSettings,
  ) {}

  /** Loads TypeORM, the driver and the entities. It does not connect. */
  readonly build = once(async (): Promise<Built> => {
    const { buildDataSource } = await import('./data-source.js');
    this.built = await detached(() => buildDataSource(this.options, this.settings, this));
    for (const listener of this.#waiting.splice(0)) listener(this.built);
    return this.built;
  });

  /** Calls `listener` as soon as the data source is built, without building it. */
  whenBuilt(listener: (built: Built) => unknown): void {
    if (this.built) listener(this.built);
    else this.#waiting.push(listener);
  }

  async open(): Promise<DataSource> {
    const { source } = await this.build();
    await this.ready();
    return source;
  }

  /** A data source that can take queries: not yet connected where the first query will see to that. */
  async usable(): Promise<DataSource> {
    const { source, backend } = await this.build();
    return backend ? source : this.open();
  }

  async managed(feature: string): Promise<Managed> {
    const built = await this.build();
    if (built.backend) return built as Managed;
    throw new PosternError(
      'E_UNSUPPORTED_DRIVER',
      `${feature} needs SQLite, PostgreSQL, MySQL or MariaDB, and the connection '${this.name}' is ${this.options.type}. Name another connection, or use TypeORM's own API on db.connection().`,
    );
  }

  async close(): Promise<void> {
    await this.#opening?.catch(() => {});
    this.#closed = true;
    this.isOpen = false;
    if (!this.built?.source.isInitialized) return;
    const { source, backend } = this.built;
    const closing = async (): Promise<void> => {
      await backend?.engine.close();
      await source.destroy();
    };
    // A server that has stopped answering must not hold up the shutdown.
    await withDeadline(closing(), this.settings.timeout).catch((error: unknown) =>
      this.settings.logger.warn({ err: error, connection: this.name }, 'A database connection did not close cleanly'),
    );
  }

  /** Opens a connection that is built, unless it is open. */
  ready(): Promise<unknown> | undefined {
    if (this.isOpen) return undefined;
    if (this.#closed) return Promise.reject(databaseUnavailable(new Error('The application has closed.')));
    return this.#opener.get() ? undefined : (this.#opening = this.#initialize());
  }

  readonly #initialize = once(async () => {
    await detached(() => this.#opener.run(true, () => this.built!.source.initialize()));
    this.isOpen = true;
  });
}
