import { PosternError } from '../../core/postern-error.js';
import {
  annotate,
  applyDecorators,
  createRouteDecorator,
  type RouteDecorator,
} from '../../http/decorators/annotations.js';

export const VERSIONS = Symbol('versions');

/** Serves a route in these versions only. Without it a route is in every version. The nearest one counts. */
export function Version(...versions: [string, ...string[]]): RouteDecorator;
/** Keeps a route out of versioning. */
export function Version(versioned: false): RouteDecorator;
export function Version(...versions: (string | false)[]): RouteDecorator {
  return applyDecorators(
    annotate(VERSIONS, versions[0] === false ? false : versions),
    createRouteDecorator((route) => {
      if (route.declaration.version !== undefined || route.metadata(VERSIONS) === false) return;
      throw new PosternError(
        'E_INVALID_VERSION',
        `${route.label} has @Version, but the application has no versions. Give ApiModule.forRoot() \`versioning\`.`,
      );
    }),
  );
}
