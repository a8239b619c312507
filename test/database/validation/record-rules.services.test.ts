import { recordRulesContract } from './record-rules.contract.js';

recordRulesContract('postgres');
recordRulesContract('mariadb');
