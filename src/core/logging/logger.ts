import { createRequire } from 'node:module';
import type * as Pino from 'pino';
import type { Environment } from '../config/environment.js';
import { currentContext } from '../context/context.js';
import { PosternError } from '../postern-error.js';
import { LOG_LEVELS, type LoggingOptions, type LogLevel } from './logging.module.js';
import { redact, redactText } from './redact.js';

type Severity = Exclude<LogLevel, 'silent'>;

/** `(message)`, `(fields, message)` or `(error, message)` as in pino; `(message, fields)` works too. */
export type LogMethod = (first: object | string, second?: string | object) => void;

const OWN_FIELDS = ['level', 'time', 'pid', 'hostname', 'msg'];

/** What a logger shares with its children. */
interface Output {
  level: LogLevel;
  extraSecrets: ReadonlySet<string>;
  destination: LoggingOptions['destination'];
  pino?: Pino.Logger;
}

/** Writes JSON lines through pino, with the request id added and secrets masked. */
export class Logger {
  readonly trace = this.#method('trace');
  readonly debug = this.#method('debug');
  readonly info = this.#method('info');
  readonly warn = this.#method('warn');
  readonly error = this.#method('error');
  readonly fatal = this.#method('fatal');
  readonly #environment: Environment;
  #output = {} as Output;
  #fields: object = {};

  /** @internal */
  constructor(environment: Environment, options: LoggingOptions = {}) {
    this.#environment = environment;
    this.configure(options);
  }

  /** A logger that adds `fields` to each entry. */
  child(fields: object): Logger {
    const child = new Logger(this.#environment, { level: this.#output.level });
    child.#output = this.#output;
    child.#fields = { ...this.#fields, ...fields };
    return child;
  }

  isEnabled(level: Severity): boolean {
    return LOG_LEVELS.indexOf(level) >= LOG_LEVELS.indexOf(this.#output.level);
  }

  /** @internal */
  configure({ level, redact: names = [], destination }: LoggingOptions): void {
    const quiet = this.#environment.name === 'test' && !destination;
    const wanted = level ?? this.#environment.get('LOG_LEVEL')?.trim().toLowerCase() ?? (quiet ? 'silent' : 'info');
    if (!LOG_LEVELS.includes(wanted as LogLevel)) {
      throw new PosternError(
        'E_INVALID_CONFIG',
        `LOG_LEVEL must be one of ${LOG_LEVELS.join(', ')}, not ${JSON.stringify(wanted)}.`,
      );
    }
    const extraSecrets = new Set(names.map((name) => name.toLowerCase()));
    Object.assign(this.#output, { level: wanted, extraSecrets, destination, pino: undefined });
  }

  #method(level: Severity): LogMethod {
    return (first, second) => {
      if (!this.isEnabled(level)) return;
      const [given, message] = typeof first === 'string' ? [second, first] : [first, second];
      const isError = Object.prototype.toString.call(given) === '[object Error]';
      const fields = isError ? { err: given } : typeof given === 'string' ? { context: given } : given;
      const entry = redact({ ...this.#fields, ...fields }, this.#output.extraSecrets) as Record<string, unknown>;
      // Logged input must not pass for the entry's own fields.
      for (const name of OWN_FIELDS) {
        if (!(name in entry)) continue;
        entry[`_${name}`] = entry[name];
        delete entry[name];
      }
      entry.request_id = currentContext()?.id ?? entry.request_id;
      const text = typeof message === 'string' ? message : isError ? (given as Error).message : undefined;
      this.#pino()[level](entry, text && redactText(text));
    };
  }

  /** pino loads with the first entry, so a quiet process never pays for it. */
  #pino(): Pino.Logger {
    if (this.#output.pino) return this.#output.pino;
    const { pino } = createRequire(import.meta.url)('pino') as typeof Pino.default;
    const options = {
      level: 'trace',
      formatters: { level: (label: string) => ({ level: label }) },
      // Errors are already plain, masked objects.
      serializers: { err: (error: unknown) => error },
    };
    return (this.#output.pino = pino(options, this.#output.destination));
  }
}
