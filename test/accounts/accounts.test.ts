import { accountsContract } from './accounts.contract.js';

accountsContract('sqlite');
