import { ContextKey, currentContext } from '../core/context/context.js';
import { ScopedValue } from '../core/context/scoped-value.js';
import { InjectionToken } from '../core/injection/token.js';
import { andThen, isPromise, type MaybePromise } from '../core/maybe-promise.js';
import { PosternError } from '../core/postern-error.js';
import { keyText, type Key } from './keys.js';

export const TEAM_LENGTH = 191;

/** Spatie's assignments have `team_id` in their primary key, so "every team" needs a value other than NULL. */
export const NO_TEAM = { text: '0', integer: '0', uuid: '00000000-0000-0000-0000-000000000000' } as const;

/** Gives the team that a check is about when none has been set. Grants never ask it. */
export interface TeamResolver {
  teamOf(holder: object): MaybePromise<Key | null>;
}

/** Export it from a global module. */
export const TEAM_RESOLVER = new InjectionToken<TeamResolver>('TEAM_RESOLVER');

/** The team that one application's checks and grants are about. `null` is none. */
export class CurrentTeam {
  readonly #ofCall = new ScopedValue<{ team: string | null }>();
  readonly #ofRequest = new ContextKey<string | null>('team');
  readonly #resolved = new ContextKey<WeakMap<object, MaybePromise<string | null>>>('resolved teams');

  constructor(
    readonly enabled: boolean,
    private readonly resolver: () => MaybePromise<TeamResolver> | undefined,
  ) {}

  /** The team that has been set, else the holder's own, which is asked for once a request. */
  forCheck(holder: object): MaybePromise<string | null> {
    if (!this.enabled) return null;
    const context = currentContext();
    if (this.#ofCall.get() || context?.get(this.#ofRequest) !== undefined) return this.get();
    const resolver = this.resolver();
    if (!resolver) return null;
    const known = context && (context.get(this.#resolved) ?? context.set(this.#resolved, new WeakMap()));
    if (known?.has(holder)) return known.get(holder)!;
    const team = andThen(
      andThen(resolver, (ready) => ready.teamOf(holder)),
      (key) => this.read(key),
    );
    known?.set(holder, team);
    if (isPromise(team)) {
      team.then(
        (key) => known?.set(holder, key),
        () => known?.delete(holder),
      );
    }
    return team;
  }

  get(): string | null {
    if (!this.enabled) return null;
    const call = this.#ofCall.get();
    return call ? call.team : (currentContext()?.get(this.#ofRequest) ?? null);
  }

  set(key: Key | null): void {
    const [team, call, context] = [this.read(key), this.#ofCall.get(), currentContext()];
    if (call) call.team = team;
    else if (context) context.set(this.#ofRequest, team);
    else
      throw new PosternError(
        'E_NO_REQUEST_CONTEXT',
        'setTeam() holds for one request or job, and none is in progress. Use withTeam(team, work).',
      );
  }

  run<T>(key: Key | null, work: () => T): T {
    return this.#ofCall.run({ team: this.read(key) }, work);
  }

  /** Refuses `undefined`: a team that failed to load must not turn a grant into a global one. */
  read(key: Key | null): string | null {
    if (key === null) return null;
    if (!this.enabled)
      throw new PosternError('E_TEAMS_DISABLED', 'Teams are off. Give PermissionsModule.forRoot() { teams: true }.');
    const team = keyText(key, TEAM_LENGTH);
    if (team !== undefined && team !== NO_TEAM.text && team !== NO_TEAM.uuid) return team;
    throw new PosternError(
      'E_INVALID_TEAM',
      `That is not a team's key. Give an integer other than 0, text of up to ${TEAM_LENGTH} characters, or null for no team.`,
    );
  }
}
