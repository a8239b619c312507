import { configSchema, isSecretField, readConfigs } from '../../core/config/define-config.js';
import type { Kernel } from '../../core/kernel.js';
import { redact, REDACTED } from '../../core/logging/redact.js';
import { didYouMean } from '../../core/nearest-name.js';
import { PosternError } from '../../core/postern-error.js';
import { DATABASE_OPTIONS } from '../../database/database-options.js';
import { loadBatches, provides, withApplication } from '../application/open.js';
import { printJson, printTable } from '../terminal.js';

interface Setting {
  group: string;
  key: string;
  variable: string | null;
  value: unknown;
}

/** Wider than the log's masks: a password may hold `/` or `@`, a user alone is often a token, and some are no URLs. */
function maskCredentials(text: string): string {
  return text
    .replace(/(:\/\/(?:[^:/@]*:)?).*@/s, `$1${REDACTED}@`)
    .replace(/((?:pass\w*|pwd|secret|token|key|sig|auth)\s*=\s*)(?:'[^']*'|"[^"]*"|[^;&]+)/gi, `$1${REDACTED}`);
}

function masked(key: string, value: unknown, isSecret: boolean): unknown {
  if (value === undefined) return null;
  if (isSecret) return REDACTED;
  // Joined first, since a comma in a password splits a URL over two items.
  const text = Array.isArray(value) ? value.join(',') : value;
  const safe = typeof text === 'string' && maskCredentials(text) !== text ? maskCredentials(text) : value;
  return typeof safe === 'number' || typeof safe === 'boolean'
    ? safe
    : (redact({ [key]: safe }, new Set()) as Record<string, unknown>)[key];
}

async function connectionSettings(kernel: Kernel): Promise<Setting[]> {
  if (!provides(kernel, DATABASE_OPTIONS)) return [];
  const { connections } = await kernel.make(DATABASE_OPTIONS);
  return Object.entries(connections).flatMap(([name, options]) =>
    Object.entries(options)
      .filter(([, value]) => ['string', 'number', 'boolean'].includes(typeof value))
      .map(([key, value]) => ({
        group: 'database',
        key: `${name}.${key}`,
        variable: null,
        value: masked(key, value, /key|secret|pass|token/i.test(key)),
      })),
  );
}

async function settingsOf(kernel: Kernel): Promise<Setting[]> {
  await loadBatches(kernel);
  const { environment } = kernel;
  const settings: Setting[] = [
    { group: 'app', key: 'environment', variable: 'NODE_ENV', value: environment.name },
    { group: 'app', key: 'key', variable: 'APP_KEY', value: masked('key', environment.get('APP_KEY'), true) },
  ];
  const seen = new Set<unknown>();
  kernel.discovery.watch(({ type }) => {
    const schema = configSchema(type);
    if (!schema || seen.has(type)) return;
    seen.add(type);
    const [values] = readConfigs([schema], environment);
    for (const [key, field] of Object.entries(schema)) {
      const value = masked(field.options.secret === false ? 'value' : key, values![key], isSecretField(field));
      settings.push({ group: type.name, key, variable: field.variable, value });
    }
  });
  return [...settings, ...(await connectionSettings(kernel))];
}

export async function showConfig(name: string | undefined, options: { json?: boolean }): Promise<void> {
  const all = await withApplication(({ kernel }) => settingsOf(kernel), { start: false });
  const settings = all.filter(({ group }) => name === undefined || group.toLowerCase() === name.toLowerCase());
  if (settings.length === 0) {
    const groups = [...new Set(all.map(({ group }) => group))];
    throw new PosternError(
      'E_INVALID_ARGUMENT',
      `There is no configuration '${name}'.${didYouMean(name!, groups)} Use one of: ${groups.join(', ')}.`,
    );
  }
  if (options.json) return printJson(settings);
  printTable(
    ['Group', 'Key', 'Variable', 'Value'],
    settings.map(({ group, key, variable, value }) => [group, key, variable, value ?? '(not set)']),
  );
}
