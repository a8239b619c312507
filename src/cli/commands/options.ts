import { InvalidArgumentError } from 'commander';

export const JSON_OPTION = ['--json', 'print JSON and nothing else'] as const;
export const FORCE_OPTION = ['--force', 'run in production too'] as const;
export const GUARD_OPTION = ['--guard <name>', 'the guard whose users to search (default: the default guard)'] as const;
export const BY_OPTION = ['--by <field>', 'the field that names the user (default: id, then email)'] as const;

export function count(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number from 1 up.');
}

/** Takes `a,b` as well as the option twice. */
export function list(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(',').map((item) => item.trim())];
}
