import { interleavingContract } from './interleaving.contract.js';

interleavingContract('postgres');
interleavingContract('mariadb');
