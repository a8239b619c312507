import type { IncomingMessage } from 'node:http';
import { AuthState } from '../../auth/auth-state.js';
import { Auth } from '../../auth/auth.js';
import { GuardRegistry } from '../../auth/guards/guard-registry.js';
import { Gate } from '../../authorization/gate.js';
import type { Context } from '../../core/context/context.js';
import { Inject, Injectable } from '../../core/injection/decorators.js';
import { ModuleRef } from '../../core/injection/module-ref.js';
import { Kernel } from '../../core/kernel.js';
import { PosternError } from '../../core/postern-error.js';
import { recordNotFound } from '../../http/binding/model-binding.js';
import { RECORD_SOURCE, type RecordFinder } from '../../http/binding/record-source.js';
import { ServiceUnavailableException } from '../../http/errors/http-exception.js';
import { BROADCAST_SETTINGS, type BroadcastSettings } from '../broadcast-options.js';
import type { ChannelMatch } from './channel-list.js';
import type { PrivateChannelOptions } from './channel.js';

type Ability = NonNullable<PrivateChannelOptions['can']>;

function guardsOf(rule: PrivateChannelOptions): string[] {
  return [rule.guard ?? []].flat();
}

/** A request of its own for each check, so that nothing a guard leaves on it reaches the next. */
function withToken(handshake: IncomingMessage, token: unknown): IncomingMessage {
  const headers = { ...handshake.headers };
  // A guard with a scheme of its own is given 'Scheme token'.
  if (typeof token === 'string' && token) headers.authorization = token.includes(' ') ? token : `Bearer ${token}`;
  return Object.create(handshake, { headers: { value: headers } }) as IncomingMessage;
}

/** Decides who may listen to a channel: the guard, then the record, then the rule, as on a route. */
@Injectable()
export class ChannelAccess {
  readonly #finders = new Map<Ability, RecordFinder>();

  constructor(
    @Inject(BROADCAST_SETTINGS) private readonly settings: BroadcastSettings,
    private readonly module: ModuleRef,
    private readonly kernel: Kernel,
  ) {}

  /** Checks at boot that every private channel has what it needs. That connects to nothing. */
  async onModuleInit(): Promise<void> {
    for (const { pattern, rule } of this.settings.channels.all) {
      if (!rule) continue;
      const place = `The channel '${pattern}'`;
      const lack = (what: string, remedy: string): PosternError =>
        new PosternError('E_PROVIDER_NOT_FOUND', `${place} needs ${what}.\nImport ${remedy} in your root module.`);
      if (!this.module.has(GuardRegistry)) throw lack('a guard', 'AuthModule.forRoot()');
      if (rule.can && !this.module.has(RECORD_SOURCE)) throw lack('a database', 'DatabaseModule.forRoot()');
      const registry = await this.module.make(GuardRegistry);
      for (const guard of guardsOf(rule)) registry.expect(guard, place);
    }
  }

  /** Rejects unless the client may listen now. Nothing is remembered from earlier checks. */
  async authorize(
    { channel: { rule }, params }: ChannelMatch,
    handshake: IncomingMessage,
    token: unknown,
  ): Promise<void> {
    if (!rule) return;
    let timer: NodeJS.Timeout | undefined;
    const tooSlow = new Promise<never>((_, reject) => {
      const code = 'E_CHANNEL_TIMEOUT';
      const fail = (): void => reject(new ServiceUnavailableException('The check took too long.', { code }));
      timer = setTimeout(fail, this.settings.timeout).unref();
    });
    const request = withToken(handshake, token);
    const check = this.kernel.runInContext((context) => this.#check(rule, { ...params }, request, context));
    await Promise.race([check, tooSlow]).finally(() => clearTimeout(timer));
  }

  async #check(
    rule: PrivateChannelOptions,
    params: Record<string, string>,
    request: IncomingMessage,
    context: Context,
  ): Promise<void> {
    const identity = await (await this.module.make(Auth)).identify(request, guardsOf(rule), context);
    if (!identity && rule.guests !== true) throw AuthState.find(context)!.unauthenticated();
    const user = identity?.user ?? null;
    const gate = (await this.module.make(Gate)).forUser(user);
    if (rule.can) await gate.authorize(rule.can[0], await this.#load(rule.can, params));
    if (rule.authorize) await gate.allowIf(await rule.authorize(user as object, params, context));
  }

  async #load(ability: Ability, params: Record<string, string>): Promise<object> {
    const [, entity, { param = '', ...query } = {}] = ability;
    const find = this.#finders.get(ability) ?? (await (await this.module.make(RECORD_SOURCE)).finder(entity, query));
    this.#finders.set(ability, find);
    const record = await find(params[param]!);
    if (!record) throw recordNotFound(entity.name);
    return record;
  }
}
