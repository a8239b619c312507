import { storedStateContract } from './stored-state.contract.js';

for (const kind of ['postgres', 'mariadb'] as const) {
  storedStateContract(kind);
}
