export type { BroadcastOptions } from './broadcast-options.js';
export { BroadcastModule } from './broadcast.module.js';
export { Broadcaster } from './broadcaster.js';
export { privateChannel, publicChannel, type Channel, type PrivateChannelOptions } from './channels/channel.js';
export { memoryBroadcast } from './drivers/memory.js';
export { redisBroadcast } from './drivers/redis.js';
export { FakeBroadcaster } from './fake-broadcaster.js';
export type { BroadcastDriver, BroadcastMessage } from './relay.js';
