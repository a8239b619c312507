import type { EntityMetadata, EntitySubscriberInterface, InsertEvent, ObjectLiteral, RemoveEvent } from 'typeorm';
import type { Connection } from '../../database/connections/connection.js';
import type { ManagedRunner } from '../../database/transactions/runner.js';
import type { Store } from '../tables/store.js';
import type { HeldTypes } from './held-types.js';
import type { HolderType } from './holder-type.js';
import type { HolderTypes } from './holder-types.js';
import type { Orphans } from './orphans.js';

type Inserting = InsertEvent<ObjectLiteral>;
type Removing = RemoveEvent<ObjectLiteral>;
type Outcome = Promise<unknown> | undefined;

/**
 * Clears a key's grants when its row is deleted, and again when a new row takes the key.
 * The second catches the deletions that TypeORM never hears of: raw SQL, cascades and truncation.
 */
export class HolderWatch implements EntitySubscriberInterface<ObjectLiteral> {
  /** The highest key before a row without one went in. An upsert gives back an older key, whose grants must stay. */
  readonly #highest = new WeakMap<object, bigint>();

  constructor(
    private readonly connection: Connection,
    private readonly store: Store,
    private readonly types: HolderTypes,
    private readonly held: HeldTypes,
    private readonly orphans: Orphans,
  ) {}

  beforeInsert(event: Inserting): Outcome {
    return this.#prepare(event, async (type) => {
      const key = event.entity && type.keyOf(event.entity);
      if (key !== undefined) {
        const stale = (await this.orphans.hasGrants(type, key)) && (await type.existing([key])).size === 0;
        if (stale) await this.orphans.clear(type, [key]);
      } else if (event.entity && type.column!.generationStrategy === 'increment') {
        this.#highest.set(event.entity, await type.highestKey());
      }
    });
  }

  afterInsert(event: Inserting): Outcome {
    const type = this.#watched(event.metadata);
    const key = event.entity && type?.keyOf(event.entity);
    if (!type || key === undefined) return undefined;
    const highest = this.#highest.get(event.entity);
    this.#highest.delete(event.entity);
    // Only save() gives an entityId, and it never upserts.
    const isNew = event.entityId !== undefined || (highest !== undefined && BigInt(key) > highest);
    return isNew ? this.#beside(event, () => this.#clear(type, key)) : undefined;
  }

  beforeRemove(event: Removing): Outcome {
    return this.#prepare(event);
  }

  afterRemove(event: Removing): Outcome {
    const type = this.#watched(event.metadata);
    if (!type) return undefined;
    // A deletion by criteria does not say which rows it took.
    const key = event.databaseEntity && type.keyOf(event.databaseEntity);
    const clear = (): Promise<unknown> => (key === undefined ? this.orphans.sweep(type) : this.#clear(type, key));
    // On another connection a rollback would bring the holder back without its grants.
    return this.#beside(
      event,
      this.connection === this.store.connection ? clear : () => this.store.db.afterCommit(clear),
    );
  }

  async #clear(type: HolderType, key: string): Promise<void> {
    if (await this.orphans.hasGrants(type, key)) await this.orphans.clear(type, [key]);
  }

  #watched(metadata: EntityMetadata): HolderType | undefined {
    const type = this.types.ofEntity(metadata, this.connection);
    return type && this.held.has(type) ? type : undefined;
  }

  #prepare({ metadata, queryRunner }: Inserting | Removing, work?: (type: HolderType) => Promise<void>): Outcome {
    const type = this.types.ofEntity(metadata, this.connection);
    if (!type) return undefined;
    const prepare = (): Outcome => {
      const next = (): Outcome => (this.held.has(type) ? work?.(type) : undefined);
      return this.held.refresh(type)?.then(next) ?? next();
    };
    const { session } = queryRunner as Partial<ManagedRunner>;
    return session ? session.within(prepare) : prepare();
  }

  /** Works on the statement's own connection: it still holds one, and a full pool would have no second to give. */
  #beside({ queryRunner, manager }: Inserting | Removing, work: () => Promise<unknown>): Promise<unknown> {
    const { session } = queryRunner as Partial<ManagedRunner>;
    if (!session) return work();
    return queryRunner.isTransactionActive ? session.within(work) : manager.transaction(work);
  }
}
