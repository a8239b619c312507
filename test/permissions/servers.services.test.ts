import { describe, expect, it } from '@jest/globals';
import { permissionsContract } from './permissions.contract.js';
import { usePermissions } from './setup.js';

permissionsContract('postgres');
permissionsContract('mariadb');

describe("permissions on MariaDB through the type 'mysql'", () => {
  const { seeded } = usePermissions('mariadb');

  it('grants, compares exactly and clears', async () => {
    const { user, count } = await seeded({ teams: true }, { connection: { type: 'mysql' } });
    await user.assignRole('editor');
    expect([await user.can('posts.publish'), await user.hasRole('Editor')]).toEqual([true, false]);
    await user.remove();
    expect(await count('model_has_roles')).toBe(0);
  });
});
