import { interleavingContract } from './interleaving.contract.js';

interleavingContract('sqlite');
