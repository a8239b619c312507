import { mapError } from 'postern/api';

/** An admin who could give up the role could leave the site with none. */
export class OwnAdminRole extends Error {
  override message = 'Another admin must take away your admin role.';
}

export const ownAdminRoleError = mapError(OwnAdminRole, 422, {
  code: 'E_OWN_ADMIN_ROLE',
  message: ({ message }) => message,
  details: ({ message }) => ({ roles: [message] }),
});
