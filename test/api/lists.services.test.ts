import { listsContract } from './lists.contract.js';

listsContract('postgres');
listsContract('mariadb');
