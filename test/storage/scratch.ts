import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from '@jest/globals';

const scratch = mkdtempSync(join(tmpdir(), 'postern-storage-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

/** The path of a folder that does not exist yet, and is removed after the tests. */
export const newFolder = () => join(scratch, randomUUID());
