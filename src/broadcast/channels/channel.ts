import type { Decision } from '../../authorization/decision.js';
import type { Context } from '../../core/context/context.js';
import type { Class } from '../../core/injection/token.js';
import type { MaybePromise } from '../../core/maybe-promise.js';
import { PosternError } from '../../core/postern-error.js';

/** The names of a pattern's parameters: `'post'` for `'posts.:post'`. */
export type ParamsOf<Pattern extends string> = Pattern extends `${infer First}.${infer Rest}`
  ? ParamsOf<First> | ParamsOf<Rest>
  : Pattern extends `:${infer Name}`
    ? Name
    : never;

export interface ChannelRecord<Param extends string = string> {
  /** The parameter that names the record. Default: the only one. */
  param?: Param;
  /** The property to match. Default: the primary key. */
  key?: string;
  relations?: readonly string[];
}

export interface PrivateChannelOptions<Param extends string = string, User = object> {
  /** The guards to try, in order. Default: the default guard. */
  guard?: string | readonly string[];
  /** An ability on the record that the channel's name points to, as for `@Can`. */
  can?: readonly [ability: string, entity: Class, record?: ChannelRecord<Param>];
  /** A rule of its own. With `can`, both must allow. */
  authorize?(user: User, params: Record<Param, string>, context: Context): MaybePromise<boolean | Decision>;
  /** Lets the rule decide for a client without credentials too, with `null` as the user. */
  guests?: boolean;
}

const SEGMENT = /^[\w-]{1,100}$/;

export function invalidChannel(pattern: string, problem: string): PosternError {
  return new PosternError('E_INVALID_CHANNEL', `The channel '${pattern}' ${problem}`);
}

/** A family of channel names, and who may listen to them. */
export class Channel<Param extends string = string> {
  /** @internal */
  readonly rule: PrivateChannelOptions | undefined;
  /** @internal */
  readonly paramNames: readonly string[];
  readonly pattern: string;
  readonly #segments: readonly string[];

  /** @internal */
  constructor(pattern: string, rule?: PrivateChannelOptions) {
    this.pattern = pattern;
    this.rule = rule;
    this.#segments = pattern.split('.');
    this.paramNames = this.#segments.filter(isParam).map((segment) => segment.slice(1));
    const wellFormed = this.#segments.every((segment) => SEGMENT.test(segment.replace(/^:/, '')));
    if (!wellFormed || new Set(this.paramNames).size < this.paramNames.length) {
      throw invalidChannel(pattern, "is malformed. Join words and distinct parameters with dots, as in 'posts.:post'.");
    }
  }

  /** The name of one channel: `postChannel.for({ post: 7 })` is `'posts.7'`. */
  for(params: Record<Param, string | number | bigint>): string {
    const filled = this.#segments.map((segment) => {
      if (!isParam(segment)) return segment;
      const value: unknown = params[segment.slice(1) as Param];
      if (['string', 'number', 'bigint'].includes(typeof value) && SEGMENT.test(String(value))) return String(value);
      throw invalidChannel(this.pattern, `has no usable ${segment}. Give up to 100 letters, digits, '_' and '-'.`);
    });
    return filled.join('.');
  }

  /** @internal The parameters, if `name` is of this family. */
  match(name: string): Record<string, string> | undefined {
    const values = name.split('.');
    const fits = (segment: string, index: number): boolean =>
      isParam(segment) ? SEGMENT.test(values[index]!) : segment === values[index];
    if (values.length !== this.#segments.length || !this.#segments.every(fits)) return undefined;
    return Object.fromEntries(this.paramNames.map((param) => [param, values[this.#segments.indexOf(`:${param}`)]!]));
  }

  /** @internal Whether some name belongs to both. */
  overlaps(other: Channel): boolean {
    const theirs = other.#segments;
    return (
      theirs.length === this.#segments.length &&
      this.#segments.every((own, index) => own === theirs[index] || isParam(own) || isParam(theirs[index]!))
    );
  }
}

function isParam(segment: string): boolean {
  return segment.startsWith(':');
}

/** A channel that anyone may listen to. */
export function publicChannel<Pattern extends string>(pattern: Pattern): Channel<ParamsOf<Pattern>> {
  return new Channel(pattern);
}

/**
 * A channel for those who pass both its guard and its rule.
 *
 * @example privateChannel('posts.:post', { guard: 'api', can: ['view', Post] })
 */
export function privateChannel<Pattern extends string, User extends object | null = object>(
  pattern: Pattern,
  options: PrivateChannelOptions<ParamsOf<Pattern>, User>,
): Channel<ParamsOf<Pattern>> {
  const rule = { ...options } as PrivateChannelOptions;
  const channel = new Channel<ParamsOf<Pattern>>(pattern, rule);
  if (!rule.can && typeof rule.authorize !== 'function') {
    throw invalidChannel(pattern, 'has no rule. Give `can` or `authorize`; `authorize: () => true` admits every user.');
  }
  if (!rule.can) return channel;
  const [ability, entity, record] = rule.can;
  if (typeof ability !== 'string' || typeof entity !== 'function') {
    throw invalidChannel(pattern, "needs an ability and an entity, as in { can: ['view', Post] }.");
  }
  const param = record?.param ?? (channel.paramNames.length === 1 ? channel.paramNames[0] : undefined);
  if (param === undefined || !channel.paramNames.includes(param)) {
    throw invalidChannel(pattern, `does not say which parameter names the ${entity.name}. Add { param } to \`can\`.`);
  }
  rule.can = [ability, entity, { ...record, param }];
  return channel;
}
