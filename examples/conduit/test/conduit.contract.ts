import { describe } from '@jest/globals';
import type { DatabaseKind } from '../../../test/support/services.js';
import { articlesContract } from './articles.contract.js';
import { commentsContract } from './comments.contract.js';
import { useConduit } from './conduit.js';
import { usersContract } from './users.contract.js';

export function conduitContract(kind: DatabaseKind) {
  describe(`Conduit on ${kind}`, () => {
    const conduit = useConduit(kind);
    usersContract(conduit);
    articlesContract(conduit);
    commentsContract(conduit);
  });
}
