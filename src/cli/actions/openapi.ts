import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { OpenApi } from '../../api/openapi/openapi.js';
import { serviceOf, withApplication } from '../application/open.js';
import { print, printJson } from '../terminal.js';

export async function writeOpenApi(options: { output?: string; apiVersion?: string }): Promise<void> {
  // Resolved before the working directory changes.
  const file = options.output && resolve(options.output);
  const document = await withApplication(
    async (app) => (await serviceOf(app, OpenApi, 'ApiModule')).document({ version: options.apiVersion }),
    { start: false },
  );
  if (!file) return printJson(document);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, `${JSON.stringify(document, null, 2)}\n`);
  print(`Wrote ${options.output}`);
}
