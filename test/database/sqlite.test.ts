import { memoryState } from 'postern';
import { stateContract } from '../support/state.contract.js';
import { bindingContract } from './binding.contract.js';
import { entitiesContract } from './entities.contract.js';
import { migrationsContract } from './migrations.contract.js';
import { processesContract } from './processes.contract.js';
import { storedStateContract } from './stored-state.contract.js';
import { transactionsContract } from './transactions.contract.js';

stateContract('in-process', async () => memoryState()(undefined as never));
for (const kind of ['sqlite', 'memory'] as const) {
  storedStateContract(kind);
  transactionsContract(kind);
}
entitiesContract('sqlite');
bindingContract('sqlite');
migrationsContract('sqlite');
processesContract('sqlite');
