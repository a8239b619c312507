import { Injectable } from '../core/injection/decorators.js';
import type { Class } from '../core/injection/token.js';
import { PosternError } from '../core/postern-error.js';

export interface CommandOptions {
  /** What is typed after `postern`, such as `mail:digest`. */
  name: string;
  description?: string;
  /** Help for each argument, in order: `<required>`, `[optional]` or `[many...]`. */
  arguments?: Readonly<Record<string, string>>;
  /** Help for each option: `--dry-run`, `--since <date>` or `-t, --tag <names...>`. */
  options?: Readonly<Record<string, string>>;
}

/** What `handle()` is given. `args` and `options` go by name; `--dry-run` is `dryRun`. */
export interface CommandInput<
  Args = Record<string, string | string[] | undefined>,
  Options = Record<string, string | string[] | boolean | undefined>,
> {
  readonly args: Args;
  readonly options: Options;
  /** Aborts on SIGTERM or SIGINT. A command that never reads it is ended by those signals. */
  readonly signal: AbortSignal;
  /** Writes a line to standard output, with control characters spelled out. */
  readonly print: (text?: string) => void;
  readonly table: (headings: readonly string[], rows: readonly (readonly unknown[])[]) => void;
}

export interface CommandHandler {
  /** Throwing fails the command. So does setting `process.exitCode`. */
  handle(input: CommandInput<never, never>): unknown;
}

const commands = new WeakMap<object, CommandOptions>();

export function commandOf(type: Class): CommandOptions | undefined {
  return commands.get(type);
}

/**
 * Makes a provider a command of `postern`. It is built only when it runs.
 *
 * @example
 * @Command({ name: 'greet', arguments: { '<name>': 'whom to greet' } })
 * class Greet {
 *   handle({ args, print }: CommandInput) { print(`Hello, ${args.name}`); }
 * }
 */
export function Command(options: CommandOptions | string): (target: Class<CommandHandler>) => void {
  const settings = typeof options === 'string' ? { name: options } : options;
  return (target) => {
    if (typeof settings?.name !== 'string' || !/^[a-z][\w:-]*$/i.test(settings.name)) {
      throw new PosternError(
        'E_INVALID_COMMAND',
        `@Command on ${target.name} needs a name of letters, digits, ':' and '-', such as 'mail:digest'.`,
      );
    }
    Injectable()(target);
    commands.set(target, settings);
  };
}
