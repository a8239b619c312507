import { blogContract } from './blog.contract.js';

blogContract('sqlite');
