import { FakeBroadcaster } from '../broadcast/fake-broadcaster.js';
import { Cache } from '../cache/cache.js';
import { FakeCache } from '../cache/fake-cache.js';
import type { Provider } from '../core/injection/provider.js';
import type { Token } from '../core/injection/token.js';
import { didYouMean } from '../core/nearest-name.js';
import { PosternError } from '../core/postern-error.js';
import { FakeMail } from '../mail/fake-mail.js';
import { FakeQueue } from '../queue/fake-queue.js';
import { FakeScheduleClock, ScheduleClock } from '../schedule/schedule-clock.js';
import { FakeStorage } from '../storage/fake-storage.js';
import { FakeRateLimiter } from '../throttle/fake-rate-limiter.js';
import { RateLimiter } from '../throttle/rate-limiter.js';
import { FakeViews } from '../views/fake-views.js';

/** The fakes of a test application. Reading one that is not switched on is an error. */
export interface Fakes {
  readonly broadcast: FakeBroadcaster;
  readonly cache: FakeCache;
  readonly mail: FakeMail;
  readonly queue: FakeQueue;
  readonly rateLimiter: FakeRateLimiter;
  readonly schedule: FakeScheduleClock;
  readonly storage: FakeStorage;
  readonly views: FakeViews;
}

export type FakeName = keyof Fakes;

const driver = <T extends { provider: Provider }>(fake: T): [T, Provider] => [fake, fake.provider];
const service = <T>(provide: Token, fake: T): [T, Provider] => [fake, { provide, useValue: fake }];

const MAKERS: { [Name in FakeName]: () => [Fakes[Name], Provider] } = {
  broadcast: () => driver(new FakeBroadcaster()),
  cache: () => service(Cache, new FakeCache()),
  mail: () => driver(new FakeMail()),
  queue: () => driver(new FakeQueue()),
  rateLimiter: () => service(RateLimiter, new FakeRateLimiter()),
  schedule: () => service(ScheduleClock, new FakeScheduleClock()),
  storage: () => driver(new FakeStorage()),
  views: () => driver(new FakeViews()),
};
const NAMES = Object.keys(MAKERS) as FakeName[];

/** @internal */
export function createFakes(wanted: boolean | readonly FakeName[] = []): { fakes: Fakes; providers: Provider[] } {
  const names = wanted === true ? NAMES : wanted || [];
  const unknown = names.find((name) => !NAMES.includes(name));
  if (unknown !== undefined) {
    throw new PosternError(
      'E_UNKNOWN_FAKE',
      `There is no fake named '${unknown}'.${didYouMean(unknown, NAMES)} Choose from: ${NAMES.join(', ')}.`,
    );
  }
  const fakes = {} as Fakes;
  const providers: Provider[] = [];
  for (const name of NAMES) {
    if (names.includes(name)) {
      const [value, provider] = MAKERS[name]();
      Object.defineProperty(fakes, name, { value, enumerable: true });
      providers.push(provider);
    } else Object.defineProperty(fakes, name, { get: () => notFaked(name) });
  }
  return { fakes, providers };
}

/** An idle fake would pass every `assertNothingSent()` while the real service ran. */
function notFaked(name: FakeName): never {
  throw new PosternError('E_NOT_FAKED', `The real ${name} is in use. Pass { fakes: ['${name}'] } to createTestApp().`);
}
