import { conduitContract } from './conduit.contract.js';

conduitContract('sqlite');
