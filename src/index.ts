import 'reflect-metadata';

export { bootstrap } from './bootstrap.js';
export * from './auth/index.js';
export * from './authorization/index.js';
export * from './core/index.js';
export * from './http/index.js';
export * from './validation/index.js';
