import { parameterPoints, propertyPoints } from '../core/injection/decorators.js';
import { dereference } from '../core/injection/token.js';
import type { Kernel } from '../core/kernel.js';
import type { DiscoveredProvider } from '../core/modules/discovery.js';
import type { ModuleNode } from '../core/modules/module-node.js';
import { listedEntities, unknownEntity } from './connections/connections.js';
import type { Database } from './database.js';
import { RepositoryToken } from './inject-repository.js';

/** Throws if a provider injects the repository of an entity that its connection does not list. It loads nothing. */
export function checkRepositories(db: Database, kernel: Kernel, { type, module }: DiscoveredProvider): void {
  const parameters = parameterPoints(type, undefined);
  const properties = propertyPoints(type.prototype as object);
  if (!parameters && !properties) return;
  for (const point of [...(parameters?.values() ?? []), ...(properties?.values() ?? [])]) {
    const token = point.token && dereference(point.token.reference);
    if (!(token instanceof RepositoryToken)) continue;
    const isReplaced =
      kernel.overrides.has(token) || (module as ModuleNode).find(token)?.module !== kernel.graph.builtIn;
    if (isReplaced) continue;
    const connection = db.connections.of(token.entity, token.connection);
    const listed = listedEntities(connection);
    // What a file pattern or a schema holds is known only when the connection is built.
    if (!listed.includes(token.entity) && listed.every((entity) => typeof entity === 'function'))
      throw unknownEntity(token.entity, connection);
  }
}
