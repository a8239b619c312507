import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach } from '@jest/globals';
import { Auth, AuthModule, jwtGuard, type BootstrapOptions, type GuardFactory } from 'postern';
import { Broadcaster, BroadcastModule, privateChannel, publicChannel, type BroadcastOptions } from 'postern/broadcast';
import { io, type ManagerOptions, type Socket, type SocketOptions } from 'socket.io-client';
import { Members, SECRET, type Member } from '../auth/fixtures.js';
import { serve, type Metadata } from '../support/app.js';

export const news = publicChannel('news');
export const room = publicChannel('rooms.:room');
export const inbox = privateChannel('users.:id', { authorize: (user: Member, { id }) => String(user.id) === id });

const sockets: Socket[] = [];
afterEach(() => sockets.splice(0).forEach((socket) => socket.close()));

export async function until(condition: () => unknown) {
  for (const deadline = Date.now() + 30_000; !(await condition()); await sleep(10)) {
    if (Date.now() > deadline) throw new Error(`Never came true: ${condition}`);
  }
}

export type ClientOptions = Partial<ManagerOptions & SocketOptions>;

/** The real client, connected. `heard` holds the arguments of each event, after its name. */
export async function connect(url: string, options: ClientOptions = {}) {
  const socket = io(url, { forceNew: true, reconnection: false, transports: ['websocket'], ...options });
  sockets.push(socket);
  const heard: unknown[][] = [];
  socket.onAny((...args) => heard.push(args));
  await new Promise<void>((resolve, reject) => socket.once('connect', resolve).once('connect_error', reject));
  return {
    socket,
    heard,
    subscribe: (input: unknown) => socket.emitWithAck('subscribe', input),
    /** Everything heard, once that is `count` events or more. */
    hear: (count: number) => until(() => heard.length >= count).then(() => heard),
  };
}

export interface Setup extends Metadata {
  members?: Members;
  guards?: Record<string, GuardFactory>;
  bootstrap?: BootstrapOptions;
}

export async function serveBroadcast(options: BroadcastOptions = {}, setup: Setup = {}) {
  const { members = new Members(), guards, bootstrap, ...metadata } = setup;
  const imports = [
    AuthModule.forRoot({ guards: { api: jwtGuard({ users: members, secret: SECRET }), ...guards } }),
    BroadcastModule.forRoot({ ...options, channels: [news, room, inbox, ...(options.channels ?? [])] }),
    ...(metadata.imports ?? []),
  ];
  const served = await serve({ ...metadata, imports }, bootstrap);
  const auth = await served.app.make(Auth);
  const tokenOf = async (user: object) => (await auth.login(user)).access_token;
  return {
    ...served,
    auth,
    members,
    tokenOf,
    broadcaster: await served.app.make(Broadcaster),
    client: (more?: ClientOptions) => connect(served.url, more),
    clientOf: async (user: object) => connect(served.url, { auth: { token: await tokenOf(user) } }),
  };
}

export const ACCEPTED = { success: true };
export const refused = (status: number, code: string) => ({ success: false, error: { status, code } });
