import { describe } from '@jest/globals';
import type { DatabaseKind } from '../support/services.js';
import { passwordsContract } from './passwords.contract.js';
import { profileContract } from './profile.contract.js';
import { signInContract } from './sign-in.contract.js';
import { useSite } from './site.js';
import { ReportsController, teamRoles, teamsContract } from './teams.contract.js';
import { twoFactorContract } from './two-factor.contract.js';

export function accountsContract(kind: DatabaseKind) {
  describe(`accounts on ${kind}`, () => {
    const site = useSite(kind, { teamRoles }, { controllers: [ReportsController] });
    signInContract(site);
    passwordsContract(site);
    profileContract(site);
    twoFactorContract(site);
    teamsContract(site);
  });
}
