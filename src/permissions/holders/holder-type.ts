import type { EntityMetadata, ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { PosternError } from '../../core/postern-error.js';
import type { Connection } from '../../database/connections/connection.js';
import { keyReader, type Column } from '../../database/lookup/key-value.js';
import { inBatches, keyText } from '../keys.js';

/** A class whose instances hold grants. One that is listed under `types` need not be an entity, and is keyed by `id`. */
export class HolderType {
  readonly column: Column | undefined;
  /** The servers take a UUID in either case for the same one, and give it back in lower case. */
  readonly #foldsCase: boolean;

  constructor(
    /** The stored `model_type`. */
    readonly name: string,
    /** Whether the application has said that it holds grants. */
    readonly declared: boolean,
    readonly connection: Connection,
    readonly metadata: EntityMetadata | undefined,
  ) {
    this.column = metadata?.primaryColumns[0];
    this.#foldsCase = this.column?.type === 'uuid' && connection.options.type !== 'better-sqlite3';
  }

  /** The key as its column stores it. */
  keyOf(holder: object): string | undefined {
    const key = keyText(this.column ? this.column.getEntityValue(holder, true) : (holder as { id?: unknown }).id);
    return this.#foldsCase ? key?.toLowerCase() : key;
  }

  unsaved(): PosternError {
    return new PosternError(
      'E_UNSAVED_HOLDER',
      `This ${this.metadata?.name ?? this.name} is not stored, or was loaded without its key. Save it before using its roles and permissions.`,
    );
  }

  /** Those of `keys` that have a row, soft-deleted or not. */
  async existing(keys: readonly string[]): Promise<Set<string>> {
    if (!this.metadata) return new Set(keys);
    const found = new Set<string>();
    for (const query of this.#queries(keys)) {
      const rows = await query.select(this.#path, 'key').withDeleted().getRawMany<{ key: unknown }>();
      for (const { key } of rows) found.add(this.#foldsCase ? String(key).toLowerCase() : String(key));
    }
    return found;
  }

  async load(keys: readonly string[]): Promise<ObjectLiteral[]> {
    const wanted = new Set<unknown>(keys);
    const found: ObjectLiteral[] = [];
    for (const query of this.#queries(keys))
      found.push(...(await query.setFindOptions({ loadEagerRelations: true }).orderBy(this.#path).getMany()));
    return found.filter((holder) => wanted.has(this.keyOf(holder)));
  }

  async highestKey(): Promise<bigint> {
    const row = await this.#query().select(`MAX(${this.#path})`, 'key').withDeleted().getRawOne<{ key: string }>();
    return BigInt(row?.key ?? 0);
  }

  get #path(): string {
    return `holder.${this.column!.propertyPath}`;
  }

  #query(): SelectQueryBuilder<ObjectLiteral> {
    return this.connection.built!.source.createQueryBuilder(this.metadata!.target, 'holder').cache(false);
  }

  #queries(keys: readonly string[]): SelectQueryBuilder<ObjectLiteral>[] {
    const read = keyReader(this.column!, this.connection.built!.backend?.engine.dialect);
    const possible = keys.filter((key) => this.column!.type !== 'uuid' || !this.#foldsCase || read(key) !== undefined);
    const values = this.column!.type === 'uuid' ? possible : possible.flatMap((key) => read(key) ?? []);
    return inBatches(values).map((batch) => this.#query().where(`${this.#path} IN (:...batch)`, { batch }));
  }
}
