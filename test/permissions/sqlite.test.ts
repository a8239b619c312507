import { permissionsContract } from './permissions.contract.js';

permissionsContract('sqlite');
