import { PosternError } from '../../core/postern-error.js';
import { createRouteDecorator, type RouteDecorator } from '../../http/decorators/annotations.js';
import { Permissions } from '../permissions.js';
import { requirement, type NameList, type Requirement } from './requirement.js';

function demand({ label, step }: Requirement): RouteDecorator {
  return createRouteDecorator((route) => {
    if (!route.module.has(Permissions)) {
      throw new PosternError(
        'E_PERMISSIONS_CONFIG',
        `${route.label} asks for the ${label}, but the application stores none. Import PermissionsModule.forRoot() in the root module.`,
      );
    }
    route.facts.rules.push(label);
    // After @Can: a 403 from here would show that a record exists which its policy hides.
    route.afterDecorators(() => route.addStep('authorization', step));
  });
}

/** Lets in a user who has any of these roles. */
export function HasRole(...roles: NameList): RouteDecorator {
  return demand(requirement('role', 'some', roles));
}

/** Lets in a user who has all of these roles. */
export function HasAllRoles(...roles: NameList): RouteDecorator {
  return demand(requirement('role', 'every', roles));
}

/** Lets in a user who has any of these permissions. Unlike `@Can`, it runs no hook of the gate. */
export function HasPermission(...permissions: NameList): RouteDecorator {
  return demand(requirement('permission', 'some', permissions));
}

/** Lets in a user who has all of these permissions. */
export function HasAllPermissions(...permissions: NameList): RouteDecorator {
  return demand(requirement('permission', 'every', permissions));
}
