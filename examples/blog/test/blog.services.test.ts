import { blogContract } from './blog.contract.js';

blogContract('postgres');
blogContract('mariadb');
