import { PosternError } from '../../core/postern-error.js';
import { environmentOf } from './build.js';
import { loadProject } from './project.js';

/** Stops a destructive command in production, unless it has `--force`. `effect` completes "This command …". */
export function requireForce({ force }: { force?: boolean }, effect: string): void {
  const environment = environmentOf(loadProject());
  if (force || !environment.isProduction) return;
  throw new PosternError(
    'E_FORCE_REQUIRED',
    `This command ${effect}, and the environment is '${environment.name}'. Nothing was changed. Add --force to go ahead.`,
  );
}
