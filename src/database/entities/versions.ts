import {
  OptimisticLockVersionMismatchError,
  type DataSource,
  type EntityManager,
  type EntityMetadata,
  type ObjectLiteral,
} from 'typeorm';

/** Throws if the stored row has another version than `entity`. The row stays locked until the transaction ends. */
export async function checkVersion(
  manager: EntityManager,
  metadata: EntityMetadata,
  entity: ObjectLiteral | undefined,
): Promise<void> {
  const column = metadata.versionColumn;
  const expected = entity && (column?.getEntityValue(entity) as number | null | undefined);
  const id = metadata.getEntityIdMap(entity);
  if (!column || expected == null || !id) return;
  const query = manager
    .createQueryBuilder(metadata.target, 'stored')
    .select(`stored.${column.propertyPath}`, 'version')
    .withDeleted()
    .whereInIds([id])
    .cache(false);
  // A save with `transaction: false` has nothing to hold a lock in.
  if ((manager.queryRunner ?? manager.dataSource.createQueryRunner()).isTransactionActive)
    query.setLock('pessimistic_write');
  const stored = await query.getRawOne<{ version: number }>();
  if (stored && String(stored.version) !== String(expected))
    throw new StaleVersionError(metadata.name, expected, stored.version);
}

export class StaleVersionError extends OptimisticLockVersionMismatchError {
  constructor(
    readonly entity: string,
    expected: number,
    actual: number,
  ) {
    super(entity, expected, actual);
  }
}

/** TypeORM counts versions up, but `save()` never compares them. */
export function guardVersions(source: DataSource): void {
  if (!source.entityMetadatas.some((metadata) => metadata.versionColumn)) return;
  const check = (event: {
    manager: EntityManager;
    metadata: EntityMetadata;
    entity?: ObjectLiteral;
  }): Promise<void> | undefined =>
    event.metadata.versionColumn && checkVersion(event.manager, event.metadata, event.entity);
  source.subscribers.push({
    // `update()` announces the values to set, whose version is the new one, and has no stored entity.
    beforeUpdate: (event) => (event.databaseEntity ? check(event) : undefined),
    beforeRemove: check,
    beforeSoftRemove: check,
    beforeRecover: check,
  });
}
