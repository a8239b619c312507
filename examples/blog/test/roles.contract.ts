import { describe, expect, it } from '@jest/globals';
import { Database } from 'postern/database';
import { Permissions } from 'postern/permissions';
import { User } from '../src/users/user.entity.js';
import { PUBLISHED, type useBlog } from './blog.js';

export function rolesContract({ app, client, register }: ReturnType<typeof useBlog>) {
  async function member(...roles: string[]) {
    const { email, http } = await register();
    const user = await (await (await app().make(Database)).repository(User)).findOneByOrFail({ email });
    await (await app().make(Permissions)).assignRole(user, roles);
    return { http, roles: `/users/${user.id}/roles` };
  }

  describe('roles', () => {
    it("lets an editor read and publish anyone's draft, but not edit it", async () => {
      const [author, reader, editor] = [await member(), await member(), await member('editor')];
      const { body } = await author.http.post('/posts').send({ ...PUBLISHED, published_at: null });
      const path = `/posts/${body.data.id}`;
      await client().post(`${path}/publish`).expect(401);
      await reader.http.get(path).expect(404);
      await reader.http.post(`${path}/publish`).expect(404);
      await editor.http.get(path).expect(200);
      await editor.http.put(path).send({ title: 'Mine now' }).expect(403);

      const { published_at } = (await editor.http.post(`${path}/publish`).expect(200)).body.data;
      await client().get(path).expect(200);
      await reader.http.post(`${path}/publish`).expect(403);
      expect((await author.http.post(`${path}/publish`).expect(200)).body.data.published_at).toBe(published_at);
    });

    it('lets an admin alone manage roles, with effect on the next request', async () => {
      const [user, admin] = [await member(), await member('admin')];
      await (await app().make(Permissions)).findOrCreateRole('team.owner');
      await client().get('/roles').expect(401);
      await user.http
        .put(user.roles)
        .send({ roles: ['admin'] })
        .expect(403);
      expect((await admin.http.get('/roles').expect(200)).body.data).toEqual([
        { name: 'admin', permissions: [] },
        { name: 'editor', permissions: ['posts.publish'] },
      ]);
      await admin.http
        .put(user.roles)
        .send({ roles: ['admin', 'editor'] })
        .expect(200);
      expect((await user.http.get(user.roles).expect(200)).body.data).toEqual(['admin', 'editor']);
      await admin.http
        .put(user.roles)
        .send({ roles: ['team.owner'] })
        .expect(422);
      const own = await admin.http.put(admin.roles).send({ roles: [] }).expect(422);
      expect(own.body.error).toMatchObject({ code: 'E_OWN_ADMIN_ROLE', details: { roles: [expect.any(String)] } });
      await admin.http.put(user.roles).send({ roles: [] }).expect(200);
      await user.http.get('/roles').expect(403);
    });
  });
}
