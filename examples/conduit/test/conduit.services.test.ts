import { conduitContract } from './conduit.contract.js';

conduitContract('postgres');
conduitContract('mariadb');
