import { parse, stringify } from 'devalue';
import type { AbstractClass } from '../core/injection/token.js';
import type { Logger } from '../core/logging/logger.js';
import { PosternError } from '../core/postern-error.js';

const VERSION = 'v1:';
const CLASS_KEY = '\0class';

/** Integers are stored bare, so that every backend can add to them. */
export function isCounter(text: string): boolean {
  return /^-?\d+$/.test(text);
}

function classOf(value: unknown): AbstractClass | undefined {
  if (Object.prototype.toString.call(value) !== '[object Object]') return undefined;
  const prototype = Object.getPrototypeOf(value) as { constructor: AbstractClass } | null;
  return prototype && Object.getPrototypeOf(prototype) ? prototype.constructor : undefined;
}

/**
 * Turns values into text and back. Instances keep their class, because a response hides a record's secret
 * fields by its class: a user that came back as a plain object would be sent with its password.
 */
export class Codec {
  readonly #classes = new Map<string, AbstractClass>();
  readonly #reported = new Set<string>();

  constructor(
    classes: readonly AbstractClass[] = [],
    private readonly logger?: Logger,
  ) {
    for (const type of classes) this.#learn(type);
  }

  encode(value: unknown): string {
    if (Number.isSafeInteger(value) && !Object.is(value, -0)) return String(value);
    try {
      const text = stringify(value, {
        Buffer: (part: unknown) => Buffer.isBuffer(part) && [part.toString('base64')],
        Instance: (part: unknown) => {
          const type = classOf(part);
          return type && { ...(part as object), [CLASS_KEY]: this.#learn(type) };
        },
      });
      // Half of a surrogate pair would not survive UTF-8.
      return VERSION + text.replace(/\p{Surrogate}/gu, (half) => JSON.stringify(half).slice(1, -1));
    } catch (cause) {
      if (cause instanceof PosternError) throw cause;
      const { message, path } = cause as Error & { path?: string };
      throw new PosternError(
        'E_INVALID_CACHE_VALUE',
        `value${path ?? ''} cannot be cached (${message}). Cache data only: no functions, symbols or promises.`,
        { cause },
      );
    }
  }

  /** What cannot be read, being damaged or of another version, counts as absent. */
  decode(text: string | undefined): { value: unknown } | undefined {
    if (text !== undefined && isCounter(text)) return { value: Number(text) };
    if (!text?.startsWith(VERSION)) return undefined;
    const instances = new Set<Record<string, unknown>>();
    try {
      const value: unknown = parse(text.slice(VERSION.length), {
        Buffer: ([base64]: [string]) => Buffer.from(base64, 'base64'),
        // In a cycle the fields are not all there yet, so classes are restored afterwards.
        Instance: (fields: Record<string, unknown>) => (instances.add(fields), fields),
      });
      return [...instances].every((fields) => this.#restore(fields)) ? { value } : undefined;
    } catch {
      return undefined;
    }
  }

  #learn(type: AbstractClass): string {
    const { name } = type;
    if (!name || (this.#classes.get(name) ?? type) !== type) {
      throw new PosternError(
        'E_INVALID_CACHE_VALUE',
        `The cache tells classes apart by name, and '${name}' is empty or names two. Rename the class, or cache plain data.`,
      );
    }
    this.#classes.set(name, type);
    return name;
  }

  #restore(fields: Record<string, unknown>): boolean {
    const name = String(fields[CLASS_KEY]);
    const type = this.#classes.get(name);
    if (type) {
      delete fields[CLASS_KEY];
      Object.setPrototypeOf(fields, type.prototype as object);
    } else if (!this.#reported.has(name)) {
      this.#reported.add(name);
      this.logger?.warn(
        { class: name },
        "A cached value counts as absent, since its class is not among CacheModule's classes",
      );
    }
    return type !== undefined;
  }
}
