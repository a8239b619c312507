import { Auth } from '../../auth/auth.js';
import { GuardRegistry } from '../../auth/guards/guard-registry.js';
import { toMilliseconds } from '../../core/duration.js';
import { Injectable } from '../../core/injection/decorators.js';
import { ModuleRef } from '../../core/injection/module-ref.js';
import { Session } from '../../session/session.js';
import { AccountSettings } from '../account-settings.js';

const LIFE = toMilliseconds('3h');
const IN_SESSION = 'accounts.password_confirmed';

interface Confirmed {
  login: string | null;
  at: number;
}

/** Remembers that the request's login has shown its password. A remember-me cookie does not carry that along. */
@Injectable()
export class PasswordConfirmation {
  constructor(
    private readonly auth: Auth,
    private readonly registry: GuardRegistry,
    private readonly settings: AccountSettings,
    private readonly module: ModuleRef,
  ) {}

  /** When it happened, if that was in the last three hours. */
  async confirmedAt(): Promise<number | undefined> {
    const login = await this.#login();
    let at: number;
    if (this.#inSession) {
      const stored = await (await this.module.make(Session)).get<Confirmed>(this.#sessionKey);
      at = stored?.login === login ? stored.at : NaN;
    } else {
      at = login === null ? NaN : Number(await (await this.registry.state.get()).get(stateKey(login)));
    }
    return Date.now() - at < LIFE ? at : undefined;
  }

  async record(at = Date.now()): Promise<void> {
    const login = await this.#login();
    if (this.#inSession) {
      const session = await this.module.make(Session);
      session.put(this.#sessionKey, { login, at } satisfies Confirmed);
      session.regenerate();
    } else if (login !== null) {
      await (await this.registry.state.get()).set(stateKey(login), String(at), LIFE);
    }
  }

  get #inSession(): boolean {
    return this.settings.isSessionGuard(this.auth.currentGuard());
  }

  get #sessionKey(): string {
    return `${IN_SESSION}.${this.auth.currentGuard()}`;
  }

  async #login(): Promise<string | null> {
    return (await this.auth.identity())?.login?.id ?? null;
  }
}

function stateKey(login: string): string {
  return `accounts:v1:confirmed:${login}`;
}
