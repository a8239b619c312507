import { listsContract } from './lists.contract.js';

listsContract('sqlite');
