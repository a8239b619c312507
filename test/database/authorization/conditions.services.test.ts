import { conditionsContract } from './conditions.contract.js';

conditionsContract('postgres');
conditionsContract('mariadb');
conditionsContract('mariadb', 'mysql');
