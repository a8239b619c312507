import { defineResource } from 'postern/api';
import { User } from '../users/user.entity.js';

/** What anyone may see of a user. */
export const AuthorResource = defineResource(User, () => ({ id: 'id', name: 'name' }), { name: 'Author' });
