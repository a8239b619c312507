import { existsSync, readFileSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { readEnvFile } from '../../core/config/environment.js';
import { detectEncoding } from '../../core/config/text-file.js';
import { PosternError } from '../../core/postern-error.js';

function withVariable(text: string, name: string, value: string): string {
  const line = `${name}=${/^[\w,+/=:.-]*$/.test(value) ? value : `'${value}'`}`;
  // A UTF-8 byte-order mark is three characters here.
  const existing = new RegExp(`^((?:\\uFEFF|\\xEF\\xBB\\xBF)?[ \\t]*(?:export[ \\t]+)?)${name}[ \\t]*[=:].*`, 'gm');
  if (existing.test(text)) return text.replace(existing, (_, start: string) => start + line);
  const end = text.includes('\r\n') ? '\r\n' : '\n';
  return `${text}${text === '' || text.endsWith('\n') ? '' : end}${line}${end}`;
}

/** Sets variables in place. The file keeps its encoding, line ends, permissions and every other line. */
export function setEnvVariables(path: string, variables: Readonly<Record<string, string>>): void {
  const exists = existsSync(path);
  const file = exists ? realpathSync(path) : path;
  const bytes = exists ? readFileSync(file) : Buffer.alloc(0);
  const encoding = detectEncoding(bytes);
  // latin1 carries any byte through unchanged.
  const codec = encoding === 'utf-8' ? 'latin1' : 'utf16le';
  const ordered = (buffer: Buffer) => (encoding === 'utf-16be' ? buffer.swap16() : buffer);

  let text = ordered(bytes).toString(codec);
  for (const [name, value] of Object.entries(variables))
    text = withVariable(text, name, codec === 'latin1' ? Buffer.from(value).toString(codec) : value);

  const draft = `${file}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, ordered(Buffer.from(text, codec)), { mode: exists ? statSync(file).mode : 0o600, flag: 'wx' });
    if (!isDeepStrictEqual({ ...readEnvFile(draft) }, { ...readEnvFile(file), ...variables })) {
      throw new PosternError(
        'E_ENV_FILE',
        `${Object.keys(variables).join(' and ')} cannot be set in ${path} without changing other values, so it is unchanged. Edit it by hand, with a key from: postern key:generate --show`,
      );
    }
    renameSync(draft, file);
  } finally {
    rmSync(draft, { force: true });
  }
}
