import type { EntityMetadata } from 'typeorm';
import type { Check } from './check.js';
import { canonical } from './column-kind.js';

/** Holds for the rows of a single-table hierarchy that load as one of these very classes. */
export function isOfClass(classes: readonly EntityMetadata[]): Check {
  const column = classes[0]!.discriminatorColumn!;
  return { kind: 'in', column, values: classes.map(({ discriminatorValue }) => canonical(column, discriminatorValue)) };
}
