import { InjectionToken, type Class } from '../../core/injection/token.js';
import type { MaybePromise } from '../../core/maybe-promise.js';

export interface RecordQuery {
  /** The property to match. Default: the primary key. */
  key?: string;
  /** Relations to load with the record; dots reach deeper ones. */
  relations?: readonly string[];
  /** Finds soft-deleted records too. */
  withDeleted?: boolean;
  /** Finds only records that belong to this entity's bound record, through `relation` if there is more than one way. */
  parent?: { entity: Class; relation?: string };
}

/** Gives `null` for a missing record, and for text that cannot be such a key. */
export type RecordFinder = (value: string, parent?: object) => MaybePromise<object | null>;

/** Loads the records that routes name. The database module provides it, globally. */
export interface RecordSource {
  /** Called on a route's first request; the finder is kept. */
  finder(entity: Class, query: RecordQuery): MaybePromise<RecordFinder>;
}

export const RECORD_SOURCE = new InjectionToken<RecordSource>('RECORD_SOURCE');
