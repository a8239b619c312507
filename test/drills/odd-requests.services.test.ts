import { beforeAll, describe } from '@jest/globals';
import type { BlogProcess } from './blog-process.js';
import { LONG, useDeployment } from './deployment.js';
import { oddRequestsContract } from './odd-requests.contract.js';

const blog = useDeployment('postgres');

describe('bad input on PostgreSQL and Redis', () => {
  let server: BlogProcess;
  beforeAll(async () => void (server = await blog.start()), LONG);
  oddRequestsContract(blog, () => server);
});
