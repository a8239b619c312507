import { Channel, invalidChannel } from './channel.js';

export interface ChannelMatch {
  channel: Channel;
  params: Record<string, string>;
}

/** The declared channels. No name belongs to two, so a parameter's value can never choose a laxer rule. */
export class ChannelList {
  constructor(readonly all: readonly Channel[]) {
    all.forEach((channel, index) => {
      if (!(channel instanceof Channel)) {
        throw invalidChannel(String(channel), 'is not a declaration. Use publicChannel() or privateChannel().');
      }
      const earlier = all.slice(0, index).find((other) => other.overlaps(channel));
      if (!earlier) return;
      throw invalidChannel(channel.pattern, `shares names with '${earlier.pattern}'. Rename one of them.`);
    });
  }

  find(name: unknown): ChannelMatch | undefined {
    if (typeof name !== 'string') return undefined;
    for (const channel of this.all) {
      const params = channel.match(name);
      if (params) return { channel, params };
    }
    return undefined;
  }
}
