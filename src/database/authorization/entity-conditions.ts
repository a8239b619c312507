import type { EntityMetadata } from 'typeorm';
import type { Clause } from '../../authorization/conditions/clause.js';
import { CONDITION_STORE, settle, type ConditionStore } from '../../authorization/conditions/evaluate.js';
import { classOf } from '../../authorization/policies/policy-registry.js';
import { currentFrame } from '../../core/context/frame.js';
import type { Provider } from '../../core/injection/provider.js';
import { lineage, type AbstractClass } from '../../core/injection/token.js';
import { andThen, type MaybePromise } from '../../core/maybe-promise.js';
import type { Connection } from '../connections/connection.js';
import { Database } from '../database.js';
import { toCheck } from './check.js';
import { Probes } from './probes.js';
import { judgeRecord } from './record-check.js';

interface Home {
  readonly entity: EntityMetadata;
  readonly connection: Connection;
}

/** Checks conditions on entities. It connects only when a record lacks something. */
class EntityConditions implements ConditionStore {
  readonly #homes = new WeakMap<AbstractClass, Home | null>();
  /** By call chain, so that look-ups share a query only within one request and transaction. */
  readonly #probes = new WeakMap<object, Map<Connection, Probes>>();

  constructor(private readonly database: Database) {}

  holds(clause: Clause, record: object): MaybePromise<boolean | undefined> {
    const type = classOf(record);
    if (!type) return undefined;
    const known = this.#homes.get(type);
    return andThen(known === undefined ? this.#findHome(type) : known, (home) => {
      if (!home) return undefined;
      const { entity, connection } = home;
      return settle(judgeRecord(toCheck(clause, entity), { entity, record, probes: () => this.#probesOn(connection) }));
    });
  }

  async #findHome(type: AbstractClass): Promise<Home | null> {
    let home: Home | null = null;
    for (const ancestor of lineage(type).reverse()) {
      const connection = this.database.connections.of(ancestor);
      const { source } = await connection.build();
      if (!source.hasMetadata(ancestor)) continue;
      home = { entity: source.getMetadata(ancestor), connection };
      break;
    }
    this.#homes.set(type, home);
    return home;
  }

  async #probesOn(connection: Connection): Promise<Probes> {
    const { manager } = await connection.usable();
    const chain = currentFrame() ?? this;
    const all = this.#probes.get(chain) ?? new Map<Connection, Probes>();
    const probes = all.get(connection) ?? new Probes(manager);
    this.#probes.set(chain, all.set(connection, probes));
    return probes;
  }
}

export const conditionStoreProvider = {
  provide: CONDITION_STORE,
  inject: [Database],
  useFactory: (database: Database): ConditionStore => new EntityConditions(database),
} satisfies Provider;
