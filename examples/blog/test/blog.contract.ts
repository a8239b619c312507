import { describe } from '@jest/globals';
import type { DatabaseKind } from '../../../test/support/services.js';
import { authContract } from './auth.contract.js';
import { useBlog } from './blog.js';
import { pagesContract } from './pages.contract.js';
import { postsContract } from './posts.contract.js';
import { rolesContract } from './roles.contract.js';

export function blogContract(kind: DatabaseKind) {
  describe(`the blog on ${kind}`, () => {
    const blog = useBlog(kind);
    authContract(blog);
    postsContract(blog);
    rolesContract(blog);
    pagesContract(blog);
  });
}
