import type { EntityMetadata } from 'typeorm';
import { Injectable } from '../../core/injection/decorators.js';
import { dereference, type Class } from '../../core/injection/token.js';
import type { MaybePromise } from '../../core/maybe-promise.js';
import { PosternError } from '../../core/postern-error.js';
import { planOf } from '../../validation/schema/plan.js';
import {
  ruleDecorator,
  type RuleArguments,
  type RuleOptions,
  type ValidationRule,
} from '../../validation/schema/rule.js';
import { Database } from '../database.js';
import { columnOf } from '../lookup/record-query.js';
import { hasMatchingRecord, isComparable, type Match } from './matching-record.js';

type Property<T> = keyof T & string;

export interface ExistsOptions<T, U = object> extends RuleOptions {
  /** The entity's property to compare. Default: the primary key for `@Exists`, the field's name for `@Unique`. */
  column?: Property<T>;
  /** Properties of the entity that must also equal the input's fields of the same name. */
  scope?: readonly Property<T>[];
  /** Further values that the record must have. */
  where?: (args: RuleArguments<U>) => MaybePromise<Partial<T>>;
  /** Checks each item of an array. */
  each?: boolean;
  /** Whether soft-deleted records count. Default: for `@Unique`, as a unique index counts them, but not for `@Exists`. */
  withDeleted?: boolean;
}

export interface UniqueOptions<T, U = object> extends ExistsOptions<T, U> {
  /**
   * The record that may have the value: the current user, none, or the record or key that a function gives.
   * Default: on PUT and PATCH, the route's bound record of this entity.
   */
  ignore?: 'user' | false | ((args: RuleArguments<U>) => unknown);
}

type Options = UniqueOptions<Record<string, unknown>>;

function settingsOf({ constraints }: RuleArguments): [entity: Class, options: Options] {
  return [dereference(constraints[0] as Class), constraints[1] as Options];
}

function noValue({ targetName, property }: RuleArguments, name: string): PosternError {
  return new PosternError(
    'E_INVALID_RULE',
    `The rule on ${targetName}.${property} has no value for '${name}'. Make a name in \`scope\` a field, or give it a value in \`where\`.`,
  );
}

/** A missing value must never widen or empty the scope unnoticed. `current` supplies what a PATCH leaves out. */
async function scopeOf(metadata: EntityMetadata, args: RuleArguments, current?: object): Promise<Match[]> {
  const [, { scope = [], where }] = settingsOf(args);
  const input = args.object as Record<string, unknown>;
  const fromInput = scope.map((name): Match => {
    const column = columnOf(metadata, name);
    const isField = planOf(input.constructor as Class).fields.some(({ property }) => property === name);
    if (isField && input[name] !== undefined) return [column, input[name]];
    const value: unknown = current ? column.getEntityValue(current) : isField ? null : undefined;
    if (value === undefined) throw noValue(args, name);
    return [column, value];
  });
  const fixed = Object.entries((await where?.(args)) ?? {}).map(([name, value]): Match => {
    if (value === undefined) throw noValue(args, name);
    return [columnOf(metadata, name), value];
  });
  return [...fromInput, ...fixed];
}

function ignoredBy(args: RuleArguments): unknown {
  const [entity, { ignore }] = settingsOf(args);
  if (typeof ignore === 'function') return ignore(args);
  const updates = ignore === undefined && ['PUT', 'PATCH'].includes(args.request?.method ?? '');
  const candidates = ignore === 'user' ? [args.user] : updates ? [...args.models.values()] : [];
  return candidates.findLast((candidate) => candidate instanceof entity);
}

@Injectable()
class UniqueRule implements ValidationRule {
  constructor(private readonly database: Database) {}

  async validate(value: unknown, args: RuleArguments): Promise<boolean> {
    if (!isComparable(value)) return false;
    const [entity, { column = args.property, withDeleted = true }] = settingsOf(args);
    const repository = await this.database.repository(entity);
    const { metadata } = repository;
    const ignored = (await ignoredBy(args)) ?? undefined;
    const current = typeof ignored === 'object' ? ignored : undefined;
    const keys: Match[] | undefined =
      current && metadata.primaryColumns.map((key) => [key, key.getEntityValue(current)]);
    const except = keys ?? (ignored === undefined ? undefined : [[columnOf(metadata, undefined), ignored] as const]);
    const matches = [[columnOf(metadata, column), value] as const, ...(await scopeOf(metadata, args, current))];
    return !(await hasMatchingRecord(repository, { matches, except, withDeleted }));
  }

  defaultMessage(): string {
    return '$property has already been taken';
  }
}

@Injectable()
class ExistsRule implements ValidationRule {
  constructor(private readonly database: Database) {}

  async validate(value: unknown, args: RuleArguments): Promise<boolean> {
    if (!isComparable(value)) return false;
    const [entity, { column, withDeleted = false }] = settingsOf(args);
    const repository = await this.database.repository(entity);
    const { metadata } = repository;
    const matches = [[columnOf(metadata, column), value] as const, ...(await scopeOf(metadata, args))];
    return hasMatchingRecord(repository, { matches, withDeleted });
  }

  defaultMessage(): string {
    return '$property does not exist';
  }
}

/**
 * No other record of `entity` may have the value. Keep the unique index too: two requests can pass at the same moment.
 *
 * @example @Unique(User, { ignore: 'user' }) email!: string;
 */
export function Unique<T extends object, U = object>(
  entity: Class<T> | (() => Class<T>),
  options: UniqueOptions<T, U> = {},
): PropertyDecorator {
  const { each, message } = options;
  return ruleDecorator({ name: 'unique', constraints: [entity, options], provider: UniqueRule, each, message });
}

/** A record of `entity` must have the value. */
export function Exists<T extends object, U = object>(
  entity: Class<T> | (() => Class<T>),
  options: ExistsOptions<T, U> = {},
): PropertyDecorator {
  const { each, message } = options;
  return ruleDecorator({ name: 'exists', constraints: [entity, options], provider: ExistsRule, each, message });
}
