import type { Server } from 'socket.io';
import { emit, type BroadcastDriver, type Relay } from '../relay.js';

/** Reaches the clients of this process only. It needs no server. */
export function memoryBroadcast(): BroadcastDriver {
  const open = (): Relay => {
    let joined: { io: Server; recheck: (channel?: string) => void } | undefined;
    return {
      join: (io, recheck) => void (joined = { io, recheck }),
      listening: () => {},
      publish: (message) => joined && emit(joined.io, message),
      recheck: (channel) => joined?.recheck(channel),
      close: () => {},
    };
  };
  return { name: 'memory', open };
}
