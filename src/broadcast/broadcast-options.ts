import { toMilliseconds, type Duration } from '../core/duration.js';
import { InjectionToken } from '../core/injection/token.js';
import { PosternError } from '../core/postern-error.js';
import { ChannelList } from './channels/channel-list.js';
import type { Channel } from './channels/channel.js';
import { memoryBroadcast } from './drivers/memory.js';
import type { BroadcastDriver } from './relay.js';

export interface BroadcastLimits {
  /** Clients of one process. Default: 10,000. */
  connections?: number;
  /** Channels of one client. Default: 100. */
  channels?: number;
  /** Messages from one client in ten seconds. Default: 250. */
  messages?: number;
  /** Bytes that may wait for one client that does not read. Default: 8 MiB. */
  backlog?: number;
}

export interface BroadcastOptions {
  /** Any other channel is refused. */
  channels?: readonly Channel[];
  /** Default: `memoryBroadcast()`. */
  driver?: BroadcastDriver;
  /** Where clients connect. Default: `/socket.io`. */
  path?: string;
  /** Other origins whose pages may connect with the user's cookies, such as `https://app.example.com`. */
  origins?: readonly string[];
  /** How often a private subscription must pass its guard and rule again. Default: 1 minute. */
  recheckEvery?: Duration;
  /** How long a guard and a rule may take together. Default: 10 seconds. */
  timeout?: Duration;
  limits?: BroadcastLimits;
}

/** The options, checked and with their defaults. Times are in milliseconds. */
export interface BroadcastSettings {
  channels: ChannelList;
  driver: BroadcastDriver;
  /** Ends with a slash. */
  path: string;
  origins: readonly string[];
  recheckEvery: number;
  timeout: number;
  limits: Required<BroadcastLimits>;
}

export const BROADCAST_OPTIONS = new InjectionToken<BroadcastOptions>('BROADCAST_OPTIONS', { useFactory: () => ({}) });
export const BROADCAST_SETTINGS = new InjectionToken<BroadcastSettings>('BROADCAST_SETTINGS');

function invalid(option: string, remedy: string): never {
  throw new PosternError('E_INVALID_BROADCAST_OPTIONS', `BroadcastModule cannot use its ${option}. Give ${remedy}.`);
}

function timer(duration: Duration, name: string): number {
  const milliseconds = toMilliseconds(duration, `BroadcastModule's ${name}`);
  return milliseconds > 0 && milliseconds < 2 ** 31 ? milliseconds : invalid(name, 'between 1 ms and 24 days');
}

function origin(text: string): string {
  if (/^https?:\/\/[^/*]+\/?$/.test(text) && URL.canParse(text)) return new URL(text).origin;
  return invalid(`origin '${text}'`, "a scheme and a host with no wildcard, such as 'https://app.example.com'");
}

export function settingsFrom(options: BroadcastOptions): BroadcastSettings {
  const path = `/${(options.path ?? 'socket.io').replace(/^\/|\/$/g, '')}/`;
  if (!/^(\/[\w.-]+)+\/$/.test(path)) invalid('path', "one such as '/socket.io'");
  const { connections = 10_000, channels = 100, messages = 250, backlog = 8 * 1024 * 1024 } = options.limits ?? {};
  const limits = { connections, channels, messages, backlog };
  for (const [name, limit] of Object.entries(limits)) if (!(limit >= 1)) invalid(`limits.${name}`, '1 or more');
  const driver = options.driver ?? memoryBroadcast();
  if (typeof driver.open !== 'function') invalid('driver', 'memoryBroadcast() or redisBroadcast()');
  return {
    channels: new ChannelList(options.channels ?? []),
    driver,
    path,
    origins: options.origins?.map(origin) ?? [],
    recheckEvery: timer(options.recheckEvery ?? 60, 'recheckEvery'),
    timeout: timer(options.timeout ?? 10, 'timeout'),
    limits,
  };
}
