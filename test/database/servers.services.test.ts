import { bindingContract } from './binding.contract.js';
import { entitiesContract } from './entities.contract.js';
import { migrationsContract } from './migrations.contract.js';
import { processesContract } from './processes.contract.js';
import { storedStateContract } from './stored-state.contract.js';
import { transactionsContract } from './transactions.contract.js';

for (const kind of ['postgres', 'mariadb'] as const) {
  storedStateContract(kind);
  transactionsContract(kind);
  entitiesContract(kind);
  bindingContract(kind);
  migrationsContract(kind);
}
migrationsContract('mariadb', 'mysql');
processesContract('postgres', 'mariadb');
