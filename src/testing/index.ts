import 'reflect-metadata';

export { createTestApp, type TestAppOptions } from './create-test-app.js';
export type { FakeName, Fakes } from './fakes.js';
export { assertCan, assertCannot } from './policy-assertions.js';
export type { TestApp } from './test-app.js';
export type { ActingOptions, TestClient } from './test-client.js';
