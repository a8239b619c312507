export { entityUsers, type EntityUsersOptions } from './entity-users.js';
export { personalTokenGuard, type PersonalTokenGuardOptions } from './personal-token-guard.js';
export { PersonalTokens, type PersonalToken, type PersonalTokenOptions } from './personal-tokens.js';
export { tableUsers, type TableUsersOptions } from './table-users.js';
