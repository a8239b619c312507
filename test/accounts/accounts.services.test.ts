import { accountsContract } from './accounts.contract.js';

accountsContract('postgres');
accountsContract('mariadb');
