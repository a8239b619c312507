export { PermittedQueries, type PermittedOptions } from './permitted-queries.js';
export { Permitted } from './permitted.decorator.js';
