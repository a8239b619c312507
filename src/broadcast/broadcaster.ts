import type { Kernel } from '../core/kernel.js';
import { didYouMean } from '../core/nearest-name.js';
import { PosternError } from '../core/postern-error.js';
import type { Serializer } from '../http/responses/serializer.js';
import type { ChannelList } from './channels/channel-list.js';
import type { Relay } from './relay.js';

/** socket.io's own, and the one that tells a client it was removed from a channel. */
const RESERVED_EVENTS = /^(connect|connect_error|disconnect|disconnecting|newListener|removeListener|unsubscribed)$/;

/** Sends events to the clients that listen to a channel. */
export class Broadcaster {
  readonly #channels: ChannelList;
  readonly #relay: Relay;
  readonly #serializer: Serializer;
  readonly #kernel: Kernel;

  /** @internal */
  constructor(channels: ChannelList, relay: Relay, serializer: Serializer, kernel: Kernel) {
    this.#channels = channels;
    this.#relay = relay;
    this.#serializer = serializer;
    this.#kernel = kernel;
  }

  /**
   * Every listener gets the same payload, so it holds only what a guest would get in a response.
   *
   * @example await broadcaster.broadcast(postChannel.for({ post: post.id }), 'comment.created', comment);
   */
  async broadcast(channel: string, event: string, payload?: unknown): Promise<void> {
    this.#check(channel);
    if (typeof event !== 'string' || event === '' || RESERVED_EVENTS.test(event)) {
      throw new PosternError(
        'E_INVALID_BROADCAST_EVENT',
        `The name of a broadcast event is missing or reserved. Give one such as 'comment.created', before the payload.`,
      );
    }
    const shown = await this.#kernel.runInContext((context) => {
      context.user = null;
      return this.#serializer.serialize(payload, context);
    });
    // The drivers encode dates, buffers and undefined in different ways; as JSON data, they arrive alike.
    await this.#relay.publish({ channel, event, payload: JSON.parse(JSON.stringify(shown) ?? 'null') });
  }

  /** Has every process check the listeners of one private channel, or of all, and remove those that no longer pass. */
  async recheck(channel?: string): Promise<void> {
    if (channel !== undefined) this.#check(channel);
    await this.#relay.recheck(channel);
  }

  #check(channel: string): void {
    if (this.#channels.find(channel)) return;
    const patterns = this.#channels.all.map(({ pattern }) => pattern);
    throw new PosternError(
      'E_UNKNOWN_CHANNEL',
      typeof channel === 'string'
        ? `No declared channel has the name '${channel}'.${didYouMean(channel, patterns)} Add it to the \`channels\` of BroadcastModule.forRoot().`
        : 'A channel is given by its name. Get that from a declaration with channel.for({ ... }).',
    );
  }
}
