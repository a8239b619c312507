import { memoryState } from 'postern';
import { stateContract } from '../support/state.contract.js';
import { storedStateContract } from './stored-state.contract.js';

stateContract('in-process', async () => memoryState()(undefined as never));
storedStateContract('sqlite');
storedStateContract('memory');
