import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { Gate } from '../../authorization/gate.js';
import { Injectable } from '../../core/injection/decorators.js';
import type { Class } from '../../core/injection/token.js';
import { Database } from '../database.js';
import { listCheck } from './list-check.js';
import { restrictQuery } from './restrict-query.js';

export interface PermittedOptions {
  /** The query's name for the entity. Default: `post` for `Post`. */
  alias?: string;
  /** Default: the entity's own. */
  connection?: string;
}

/** Makes query builders that reach only the rows which a policy allows. */
@Injectable({ providedIn: 'root' })
export class PermittedQueries {
  /** @internal */
  constructor(
    private readonly gate: Gate,
    private readonly database: Database,
  ) {}

  /**
   * Without `user`, it is for the user of the request in progress. `null` and `undefined` are a guest.
   *
   * @example const posts = await (await permitted.query('view', Post, { user })).getMany();
   */
  async query<T extends ObjectLiteral>(
    ability: string,
    entity: Class<T>,
    options: PermittedOptions & { user?: object | null } = {},
  ): Promise<SelectQueryBuilder<T>> {
    const { alias = entity.name.charAt(0).toLowerCase() + entity.name.slice(1), connection } = options;
    const gate = 'user' in options ? this.gate.forUser(options.user) : this.gate;
    const repository = await this.database.repository(entity, connection);
    const query = repository.createQueryBuilder(alias);
    restrictQuery(query, repository.metadata, await listCheck(gate, ability, entity, repository.metadata));
    return query;
  }
}
