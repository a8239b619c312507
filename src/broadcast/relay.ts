import type { Server } from 'socket.io';
import type { ModuleRef } from '../core/injection/module-ref.js';
import { InjectionToken } from '../core/injection/token.js';
import type { MaybePromise } from '../core/maybe-promise.js';
import { loadPeer } from '../core/optional-peer.js';

export interface BroadcastMessage {
  channel: string;
  event: string;
  /** As clients get it: plain JSON data. */
  payload: unknown;
}

/** @internal Carries messages from the process that broadcasts to those that hold the clients. */
export interface Relay {
  /** Makes this process one of those. `recheck` is called when any process asks for it. */
  join(io: Server, recheck: (channel?: string) => void): MaybePromise<void>;
  /** Succeeds once what is published reaches this process. */
  listening(): MaybePromise<void>;
  publish(message: BroadcastMessage): MaybePromise<void>;
  recheck(channel?: string): MaybePromise<void>;
  close(): MaybePromise<void>;
}

/** @internal */
export const RELAY = new InjectionToken<Relay>('RELAY');

/** What `memoryBroadcast()` and `redisBroadcast()` return. */
export interface BroadcastDriver {
  readonly name: string;
  /** @internal */
  open(module: ModuleRef): MaybePromise<Relay>;
}

/** Every socket is in a room named by its id, so channels get names that no id can have. */
export function roomOf(channel: string): string {
  return `channel:${channel}`;
}

/** @internal */
export function emit(io: Server, { channel, event, payload }: BroadcastMessage): void {
  io.to(roomOf(channel)).emit(event, payload, channel);
}

/** @internal */
export async function loadSocketServer(): Promise<typeof Server> {
  return (await loadPeer('socket.io', 'Broadcasting', () => import('socket.io'))).Server;
}
