import { conditionsContract } from './conditions.contract.js';

conditionsContract('sqlite');
