import { typeormUsageContract } from './typeorm-usage.contract.js';

typeormUsageContract('postgres');
typeormUsageContract('mariadb');
