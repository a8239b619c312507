import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from '@jest/globals';
import { RateLimiter } from 'postern/throttle';
import { boot, type Metadata } from '../support/app.js';

/** What the rate limiter does on every store. `imports` chooses the application's. */
export function rateLimiterContract(imports: () => Metadata['imports']) {
  const open = async () => ({
    limiter: await (await boot({ imports: imports() })).make(RateLimiter),
    key: randomUUID(),
  });
  const minute = { limit: 2, window: '1m' };
  const day = { limit: 3, window: '1d' };

  it('counts hits, tells the time left, and clears', async () => {
    const { limiter, key } = await open();
    expect(await limiter.peek(minute, key)).toEqual({ allowed: true, limit: 2, remaining: 2, resetsIn: 0 });
    expect(await limiter.hit(minute, key)).toMatchObject({ allowed: true, limit: 2, remaining: 1 });
    expect(await limiter.availableIn(minute, key)).toBe(0);
    expect(await limiter.hit(minute, key)).toMatchObject({ allowed: true, remaining: 0 });
    expect(await limiter.hit(minute, key)).toMatchObject({ allowed: false, remaining: 0 });
    const seconds = await limiter.availableIn(minute, key);
    expect(seconds > 30 && seconds <= 60).toBe(true);
    await expect(limiter.enforce(minute, key)).rejects.toMatchObject({ status: 429, code: 'E_TOO_MANY_REQUESTS' });
    expect((await limiter.hit(minute, key.toUpperCase())).allowed).toBe(true);
    await limiter.clear(minute, key);
    expect(await limiter.enforce(minute, key)).toMatchObject({ remaining: 1 });
  });

  it('allows exactly the limit among concurrent hits', async () => {
    const { limiter, key } = await open();
    const limits = [
      { limit: 30, window: '1d' },
      { limit: 10, window: '1m' },
    ];
    const states = await Promise.all(Array.from({ length: 40 }, () => limiter.hit(limits, key)));
    expect(states.filter((state) => state.allowed)).toHaveLength(10);
    expect((await limiter.peek(limits[0]!, key)).remaining).toBe(20);
  });

  it('keeps a per-minute and a per-day limit on one key independent', async () => {
    const { limiter, key } = await open();
    await limiter.hit(minute, key, 2);
    expect(await limiter.hit(day, key)).toMatchObject({ allowed: true, remaining: 2 });
    await limiter.clear(minute, key);
    expect([(await limiter.peek(minute, key)).remaining, (await limiter.peek(day, key)).remaining]).toEqual([2, 2]);
  });

  it('spends nothing on a refused hit, and waits for the longest limit that is used up', async () => {
    const { limiter, key } = await open();
    expect((await limiter.hit(day, key, 4)).allowed).toBe(false);
    expect((await limiter.hit(day, key, 3)).allowed).toBe(true);
    expect(await limiter.hit([minute, day], key)).toMatchObject({ allowed: false, limit: 3 });
    expect(await limiter.hit(minute, key, 2)).toMatchObject({ allowed: true, remaining: 0 });
    expect((await limiter.hit([minute, day], key)).resetsIn).toBeGreaterThan(80_000);
  });

  it('starts again when the window ends, however often it was asked meanwhile', async () => {
    const { limiter, key } = await open();
    const brief = { limit: 1, window: '300ms' };
    const started = Date.now();
    await limiter.hit(brief, key);
    while (!(await limiter.hit(brief, key)).allowed) await sleep(20);
    expect(Date.now() - started).toBeGreaterThanOrEqual(290);
  });
}
