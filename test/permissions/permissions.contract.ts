import { describe } from '@jest/globals';
import type { DatabaseKind } from '../support/services.js';
import { freshnessContract } from './freshness.contract.js';
import { grantsContract } from './grants.contract.js';
import { holdersContract } from './holders.contract.js';
import { laravelContract } from './laravel.contract.js';
import { usePermissions } from './setup.js';

export function permissionsContract(kind: DatabaseKind) {
  describe(`permissions on ${kind}`, () => {
    const setup = usePermissions(kind);
    for (const contract of [grantsContract, holdersContract, freshnessContract, laravelContract]) contract(setup);
  });
}
