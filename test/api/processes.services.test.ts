import { processesContract } from './processes.contract.js';

processesContract(['postgres', 'mariadb', 'redis']);
