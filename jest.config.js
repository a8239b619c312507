import { availableParallelism } from 'node:os';

const shared = {
  testEnvironment: 'node',
  extensionsToTreatAsEsm: ['.ts', '.tsx'],
  moduleNameMapper: {
    '^postern$': '<rootDir>/src/index.ts',
    '^postern/(.+)$': '<rootDir>/src/$1/index.ts',
  },
  resolver: '<rootDir>/test/support/resolver.cjs',
  roots: ['<rootDir>/test', '<rootDir>/examples'],
  modulePathIgnorePatterns: ['<rootDir>/examples/[^/]+/dist/'],
  transform: {
    '\\.tsx?$': [
      '@swc/jest',
      {
        jsc: {
          target: 'es2023',
          parser: { syntax: 'typescript', decorators: true },
          transform: { legacyDecorator: true, decoratorMetadata: true, react: { runtime: 'automatic' } },
        },
      },
    ],
  },
};

const suites = {
  unit: {
    testMatch: ['**/*.test.ts?(x)'],
    testPathIgnorePatterns: ['/node_modules/', '\\.(services|browser)\\.test\\.'],
  },
  services: { testMatch: ['**/*.services.test.ts'] },
  browser: { testMatch: ['**/*.browser.test.ts'] },
};

export default {
  testTimeout: 60_000,
  // Jest would leave one core idle, and much of the time goes to waiting for servers and processes.
  maxWorkers: Math.min(4, availableParallelism()),
  workerIdleMemoryLimit: '1500MB',
  // A worker with a large heap needs more than the default half second to end.
  workerGracefulExitTimeout: 5000,
  projects: Object.entries(suites).map(([displayName, suite]) => ({ displayName, ...shared, ...suite })),
};
