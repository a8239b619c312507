import { beforeAll, describe } from '@jest/globals';
import type { BlogProcess } from './blog-process.js';
import { crashContract } from './crash.contract.js';
import { LONG, useDeployment } from './deployment.js';
import { limitsContract } from './limits.contract.js';
import { oddRequestsContract } from './odd-requests.contract.js';

const blog = useDeployment('sqlite');

describe('crashes on SQLite', () => crashContract(blog, 'database'));

describe('bad input on SQLite', () => {
  let server: BlogProcess;
  beforeAll(async () => void (server = await blog.start()), LONG);
  oddRequestsContract(blog, () => server);
  limitsContract(blog, () => server);
});
