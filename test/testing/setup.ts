import { afterEach } from '@jest/globals';
import { createTestApp, type TestApp } from 'postern/testing';

const open: TestApp[] = [];

afterEach(async () => {
  for (const app of open.splice(0).reverse()) await app.close();
});

/** `createTestApp`, closed after the test. */
export const testApp: typeof createTestApp = async (root, options) => {
  const app = await createTestApp(root, options);
  open.push(app);
  return app;
};
