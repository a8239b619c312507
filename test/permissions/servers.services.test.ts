import { permissionsContract } from './permissions.contract.js';

permissionsContract('postgres');
permissionsContract('mariadb');
