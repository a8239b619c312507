import type { Socket } from 'socket.io';
import type { Logger } from '../../core/logging/logger.js';
import { reportError } from '../../http/errors/error-report.js';
import { ForbiddenException, HttpException, NotFoundException } from '../../http/errors/http-exception.js';
import type { BroadcastSettings } from '../broadcast-options.js';
import type { ChannelAccess } from '../channels/channel-access.js';
import type { ChannelMatch } from '../channels/channel-list.js';
import { roomOf, type Relay } from '../relay.js';

export interface SubscriberHost {
  settings: BroadcastSettings;
  relay: Relay;
  access: ChannelAccess;
  logger: Logger;
}

/** One client and its channels. Its requests run one at a time, so the last one that it sent has the last word. */
export class Subscriber {
  readonly #joined = new Map<string, ChannelMatch>();
  #token: unknown;
  #queue: Promise<unknown> = Promise.resolve();
  #waiting = 0;
  #timer?: NodeJS.Timeout;

  constructor(
    private readonly socket: Socket,
    private readonly host: SubscriberHost,
  ) {
    this.#token = (socket.handshake.auth as { token?: unknown } | undefined)?.token;
    socket.onAny((event: unknown, ...args: unknown[]) => this.#receive(event, args));
    socket.on('disconnect', () => clearInterval(this.#timer));
  }

  get connected(): boolean {
    return this.socket.connected;
  }

  /** It does not wait behind the client's own requests, or slow ones would let the client put off its removal. */
  recheck(only?: string): void {
    for (const [name, match] of this.#joined) {
      if (match.channel.rule && (only ?? name) === name) void this.#confirm(name, match);
    }
  }

  #receive(event: unknown, args: unknown[]): void {
    const answer = typeof args.at(-1) === 'function' ? (args.pop() as (reply: object) => void) : undefined;
    if (++this.#waiting > this.host.settings.limits.messages) return this.socket.conn.close(true);
    this.#queue = this.#queue
      .then(() => (this.connected ? this.#handle(event, args[0]) : undefined))
      .then(
        () => ({ success: true }),
        (error: unknown) => ({ success: false, error: this.#describe(error) }),
      )
      .then((reply) => {
        this.#waiting--;
        answer?.(reply);
      });
  }

  async #handle(event: unknown, input: unknown): Promise<void> {
    if (event !== 'subscribe' && event !== 'unsubscribe') {
      throw new ForbiddenException('Clients can only subscribe and unsubscribe.', { code: 'E_CANNOT_PUBLISH' });
    }
    const { channel, token } = (typeof input === 'string' ? { channel: input } : Object(input)) as Record<
      string,
      unknown
    >;
    const match = this.host.settings.channels.find(channel);
    if (!match) throw new NotFoundException('There is no such channel.', { code: 'E_UNKNOWN_CHANNEL' });
    if (token !== undefined) this.#token = token;
    return event === 'subscribe' ? this.#join(channel as string, match) : this.#leave(channel as string);
  }

  async #join(name: string, match: ChannelMatch): Promise<void> {
    const { settings, relay } = this.host;
    if (!this.#joined.has(name) && this.#joined.size >= settings.limits.channels) {
      throw new HttpException(429, 'Leave a channel before you join another.', { code: 'E_TOO_MANY_CHANNELS' });
    }
    const kept = this.#joined.get(name) ?? match;
    // Listed before it is let in, so that a recheck which comes during this check is not lost.
    this.#joined.set(name, kept);
    try {
      await relay.listening();
      await this.#authorize(match);
    } catch (error) {
      this.#leave(name);
      throw error;
    }
    if (!this.connected || this.#joined.get(name) !== kept) throw new ForbiddenException();
    void this.socket.join(roomOf(name));
    if (match.channel.rule) this.#timer ??= setInterval(() => this.recheck(), settings.recheckEvery).unref();
  }

  #leave(name: string): void {
    this.#joined.delete(name);
    void this.socket.leave(roomOf(name));
  }

  async #confirm(name: string, match: ChannelMatch): Promise<void> {
    try {
      await this.#authorize(match);
    } catch (error) {
      // If the client has left and joined again, that had a check of its own.
      if (this.#joined.get(name) !== match) return;
      this.#leave(name);
      this.socket.emit('unsubscribed', { channel: name, error: this.#describe(error) });
    }
  }

  #authorize(match: ChannelMatch): Promise<void> {
    return this.host.access.authorize(match, this.socket.request, this.#token);
  }

  #describe(error: unknown): object {
    const { status, code, message } = reportError(error, true);
    if (status >= 500) this.host.logger.error({ err: error }, 'A subscription could not be checked');
    return { status, code, message };
  }
}
