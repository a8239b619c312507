import { jest } from '@jest/globals';

// Import this before any entity: TypeORM compares a column's type with the global Date, which is replaced here.
jest.useFakeTimers({
  advanceTimers: true,
  doNotFake: [
    'hrtime',
    'nextTick',
    'performance',
    'queueMicrotask',
    'setImmediate',
    'clearImmediate',
    'setTimeout',
    'clearTimeout',
  ],
});
