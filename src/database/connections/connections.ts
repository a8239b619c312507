import { toMilliseconds } from '../../core/duration.js';
import type { Logger } from '../../core/logging/logger.js';
import { didYouMean } from '../../core/nearest-name.js';
import { PosternError } from '../../core/postern-error.js';
import type { DatabaseOptions } from '../database-options.js';
import { declaredConnection } from '../entities/use-connection.decorator.js';
import type { TransactionScopes } from '../transactions/scopes.js';
import { Connection } from './connection.js';

/** The classes, schemas and file patterns in a connection's `entities`. */
export function listedEntities({ options }: Connection): unknown[] {
  return Object.values(options.entities ?? []);
}

export function entityName(entity: unknown): string {
  const { name, options } = Object(entity) as { name?: string; options?: { name?: string } };
  return name ?? options?.name ?? String(entity);
}

export function unknownEntity(entity: unknown, connection: Connection): PosternError {
  return new PosternError(
    'E_UNKNOWN_ENTITY',
    `${entityName(entity)} is not an entity of the connection '${connection.name}'. Give it @Entity() and add it to that connection's \`entities\`.`,
  );
}

/** The connections of one application, by name and by entity. */
export class Connections {
  readonly all: readonly Connection[];
  readonly default: Connection;

  constructor(options: DatabaseOptions, scopes: TransactionScopes, logger: Logger) {
    const settings = {
      scopes,
      logger,
      timeout: toMilliseconds(options.timeout ?? '5s', "DatabaseModule's timeout"),
      slowQuery:
        options.slowQuery === undefined ? undefined : toMilliseconds(options.slowQuery, "DatabaseModule's slowQuery"),
    };
    this.all = Object.entries(options.connections ?? {}).map(([name, each]) => new Connection(name, each, settings));
    const name = options.default ?? (this.all.length === 1 ? this.all[0]!.name : undefined);
    if (name === undefined) {
      throw new PosternError(
        'E_DATABASE_CONFIG',
        'DatabaseModule cannot tell which connection to use. Give it { default: name, connections: { name: options } }.',
      );
    }
    this.default = this.named(name);
  }

  named(name: string | undefined): Connection {
    const found = name === undefined ? this.default : this.all.find((connection) => connection.name === name);
    if (found) return found;
    const names = this.all.map((connection) => connection.name);
    throw new PosternError(
      'E_UNKNOWN_CONNECTION',
      `There is no database connection '${name}'.${didYouMean(name!, names)} Use one of DatabaseModule's connections: ${names.join(', ')}.`,
    );
  }

  /** The one named here, else by the entity, else the default if it lists the entity, else the first that does. */
  of(entity: unknown, name = declaredConnection(entity)): Connection {
    if (name !== undefined) return this.named(name);
    return (
      [this.default, ...this.all].find((connection) => listedEntities(connection).includes(entity)) ?? this.default
    );
  }
}
