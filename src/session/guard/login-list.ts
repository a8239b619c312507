import type { Login } from '../../auth/users/revocations.js';
import type { SealedStore } from '../state/sealed-store.js';

/** Past this, the login that was seen longest ago ends. */
const MAX_LOGINS = 100;

/** One browser in which a user is signed in. It outlives a change of session id. */
export interface LoginEntry {
  readonly login: Login;
  readonly ip: string | null;
  readonly user_agent: string | null;
  readonly signed_in_at: number;
  readonly seen_at: number;
  readonly expires_at: number;
  /** The hash of the remember-me token. */
  readonly remember: string | null;
}

function live(entries: readonly LoginEntry[] = []): LoginEntry[] {
  return entries.filter((entry) => entry.expires_at > Date.now());
}

/** The logins of each user of one guard. A session or remember-me cookie counts only while its login is listed. */
export class LoginList {
  constructor(
    private readonly store: SealedStore,
    private readonly guard: string,
  ) {}

  async all(subject: string): Promise<LoginEntry[]> {
    return live(await this.store.read<LoginEntry[]>(this.#key(subject)));
  }

  async find(subject: string, id: string): Promise<LoginEntry | undefined> {
    return (await this.all(subject)).find(({ login }) => login.id === id);
  }

  async add(entry: LoginEntry): Promise<void> {
    await this.#change(entry.login.subject, (entries) => [entry, ...entries]);
  }

  /** It never brings back a login that has been removed. */
  async amend({ subject, id }: Login, changes: Partial<LoginEntry>): Promise<void> {
    await this.#change(subject, (entries) =>
      entries.map((entry) => (entry.login.id === id ? { ...entry, ...changes } : entry)),
    );
  }

  /** Gives the entries that it removed. */
  async remove(subject: string, matches: (login: Login) => boolean): Promise<LoginEntry[]> {
    const before = await this.#change(subject, (entries) => entries.filter(({ login }) => !matches(login)));
    return before.filter(({ login }) => matches(login));
  }

  async #change(subject: string, change: (entries: LoginEntry[]) => LoginEntry[]): Promise<LoginEntry[]> {
    const { before } = await this.store.update<LoginEntry[]>(this.#key(subject), (entries) => {
      const value = change(live(entries))
        .sort((a, b) => b.seen_at - a.seen_at)
        .slice(0, MAX_LOGINS);
      return value.length > 0 ? { value, expiresAt: Math.max(...value.map((entry) => entry.expires_at)) } : undefined;
    });
    return live(before);
  }

  #key(subject: string): string {
    return `session:v1:logins:${encodeURIComponent(this.guard)}:${subject}`;
  }
}
