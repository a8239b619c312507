export { Exists, Unique, type ExistsOptions, type UniqueOptions } from './record-rules.js';
