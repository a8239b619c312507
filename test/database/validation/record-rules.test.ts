import { recordRulesContract } from './record-rules.contract.js';

recordRulesContract('sqlite');
