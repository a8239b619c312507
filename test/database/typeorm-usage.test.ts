import { typeormUsageContract } from './typeorm-usage.contract.js';

typeormUsageContract('sqlite');
