import { driverContract } from './driver.contract.js';
import { durableContract } from './durable.contract.js';
import { processContract } from './process.contract.js';

const kinds = ['postgres', 'mariadb', 'bullmq'] as const;

for (const kind of kinds) {
  driverContract(kind);
  durableContract(kind);
}
processContract([...kinds]);
