import { driverContract } from './driver.contract.js';
import { durableContract } from './durable.contract.js';
import { processContract } from './process.contract.js';

for (const kind of ['sync', 'fake', 'sqlite'] as const) driverContract(kind);
durableContract('sqlite');
processContract(['sqlite']);
