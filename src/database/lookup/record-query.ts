import type { DataSource, EntityMetadata, ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { didYouMean } from '../../core/nearest-name.js';
import { PosternError } from '../../core/postern-error.js';
import type { RecordQuery } from '../../http/binding/record-source.js';
import type { Column } from './key-value.js';

export const ALIAS = 'record';

type Relation = EntityMetadata['relations'][number];

export interface ParentScope {
  /** The parameters that `apply` uses and `values` fills. */
  names: string[];
  apply(builder: SelectQueryBuilder<ObjectLiteral>): void;
  values(parent: object): ObjectLiteral;
}

function mistake(message: string): PosternError {
  return new PosternError('E_MODEL_QUERY', message);
}

/** The column of a property, or the primary key. */
export function columnOf(metadata: EntityMetadata, property: string | undefined): Column {
  if (property === undefined) {
    if (metadata.primaryColumns.length === 1) return metadata.primaryColumns[0]!;
    throw mistake(`${metadata.name} has no single primary key to be found by. Name a column with { key }.`);
  }
  const column = metadata.findColumnWithPropertyPath(property);
  if (column) return column;
  const names = metadata.columns.map((each) => each.propertyPath);
  throw mistake(
    `${metadata.name} has no column '${property}'.${didYouMean(property, names)} Name one of its properties.`,
  );
}

/** Turns `['comments.author']` into TypeORM's `{ comments: { author: {} } }`. */
export function relationTree(root: EntityMetadata, paths: readonly string[]): ObjectLiteral {
  const tree: ObjectLiteral = {};
  for (const path of paths) {
    let [node, metadata, prefix] = [tree, root, ''];
    for (const name of path.split('.')) {
      const relation = metadata.findRelationWithPropertyPath(prefix + name);
      if (!relation && !metadata.findEmbeddedWithPropertyPath(prefix + name)) {
        const names = metadata.relations.map((each) => each.propertyPath);
        throw mistake(
          `${metadata.name} has no relation '${name}'.${didYouMean(name, names)} Correct '${path}' in \`relations\`.`,
        );
      }
      node = (node[name] ??= {}) as ObjectLiteral;
      [metadata, prefix] = relation ? [relation.inverseEntityMetadata, ''] : [metadata, `${prefix}${name}.`];
    }
  }
  return tree;
}

/** Limits a look-up to the records of one parent: through a relation of either side, or a plain `postId` column. */
export function parentScope(
  source: DataSource,
  child: EntityMetadata,
  { entity, relation: name }: NonNullable<RecordQuery['parent']>,
): ParentScope {
  const parent = source.hasMetadata(entity) ? source.getMetadata(entity) : undefined;
  const between = (from: EntityMetadata | undefined, to: EntityMetadata | undefined): Relation[] =>
    (from?.relations ?? [])
      .filter(
        (relation) =>
          to?.inheritanceTree.includes(relation.inverseEntityMetadata.target as never) ||
          relation.inverseEntityMetadata === to,
      )
      .filter((relation) => name === undefined || relation.propertyPath === name);
  const upward = between(child, parent);
  // In a tree, both `parent` and `children` lead to the same entity.
  const owning = upward.filter((relation) => relation.isWithJoinColumn);
  const ways = child === parent && owning.length > 0 ? owning : upward.length > 0 ? upward : between(parent, child);
  if (ways.length > 1) {
    throw mistake(
      `${child.name} and ${entity.name} are related through ${ways.map((way) => way.propertyPath).join(' and ')}. Choose with { parent: { entity, relation } }.`,
    );
  }
  const [way] = ways;
  if (way) return throughRelation(source, child, parent!, way, upward.includes(way));

  const conventional = `${entity.name.charAt(0).toLowerCase()}${entity.name.slice(1)}Id`;
  const column = child.findColumnWithPropertyPath(name ?? conventional);
  if (!column || parent?.primaryColumns.length !== 1) {
    throw mistake(
      `${child.name} has no relation to ${entity.name} and no column '${name ?? conventional}'. Name one with { parent: { entity, relation } }.`,
    );
  }
  return scopeOn(source, parent.primaryColumns, (builder) =>
    builder.andWhere(`${ALIAS}.${column.propertyPath} = :parent0`),
  );
}

function throughRelation(
  source: DataSource,
  child: EntityMetadata,
  parent: EntityMetadata,
  relation: Relation,
  upward: boolean,
): ParentScope {
  return scopeOn(source, parent.primaryColumns, (builder) => {
    // A subquery, so that the relations which are loaded keep all their rows.
    const link = builder.subQuery().select('1').withDeleted();
    if (upward) link.from(child.target, 'scoped').innerJoin(`scoped.${relation.propertyPath}`, 'owner');
    else link.from(parent.target, 'owner').innerJoin(`owner.${relation.propertyPath}`, 'scoped');
    parent.primaryColumns.forEach((column, index) => link.andWhere(`owner.${column.propertyPath} = :parent${index}`));
    for (const column of child.primaryColumns) {
      link.andWhere(`scoped.${column.propertyPath} = ${builder.escape(ALIAS)}.${builder.escape(column.databaseName)}`);
    }
    builder.andWhere(`EXISTS ${link.getQuery()}`);
  });
}

function scopeOn({ driver }: DataSource, keys: Column[], apply: ParentScope['apply']): ParentScope {
  const names = keys.map((_, index) => `parent${index}`);
  const stored = (parent: object, column: Column): unknown =>
    driver.preparePersistentValue(column.getEntityValue(parent), column) ?? null;
  return {
    names,
    apply,
    values: (parent) => Object.fromEntries(keys.map((column, index) => [names[index]!, stored(parent, column)])),
  };
}
