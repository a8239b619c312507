import { toMilliseconds } from '../core/duration.js';
import type { Logger } from '../core/logging/logger.js';
import { PosternError } from '../core/postern-error.js';
import { currentRequest } from '../http/request-context.js';
import type { AuthorizationOptions } from './authorization.module.js';

const MAX_TRACKED = 10_000;

/** Warns, once in each window, about a user or address that is refused again and again. */
export class DenialLog {
  readonly #threshold: number;
  readonly #window: number;
  readonly #counts = new Map<unknown, { since: number; denials: number }>();

  constructor(
    private readonly logger: Logger,
    { threshold = 5, window = 60 }: Exclude<AuthorizationOptions['repeatedDenials'], false> = {},
  ) {
    if (!Number.isInteger(threshold) || threshold < 1) {
      throw new PosternError('E_INVALID_CONFIG', `repeatedDenials.threshold must be 1 or more, not ${threshold}.`);
    }
    this.#threshold = threshold;
    this.#window = toMilliseconds(window, 'repeatedDenials.window');
  }

  record(user: { id?: unknown } | null, { ability, entity }: { ability?: string; entity?: string }): void {
    const context = currentRequest();
    const ip = context?.request.ip;
    const id = user?.id == null ? undefined : String(user.id as string);
    const key = id === undefined ? ip : `${user?.constructor?.name} ${id}`;
    const now = Date.now();
    let count = this.#counts.get(key);
    if (!count || now - count.since >= this.#window) {
      this.#counts.delete(key);
      if (this.#counts.size >= MAX_TRACKED) this.#counts.delete(this.#counts.keys().next().value);
      this.#counts.set(key, (count = { since: now, denials: 0 }));
    }
    if (++count.denials !== this.#threshold) return;
    const fields = { user_id: id, ip, ability, entity, route: context?.route?.path, denials: count.denials };
    this.logger.warn(fields, 'Access was denied repeatedly');
  }
}
