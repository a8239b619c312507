import { describe, expect, it } from '@jest/globals';
import { bootstrapTheme, tailwindTheme } from 'postern/accounts';
import { findChromium, useBrowser } from '../../support/browser.js';
import { audit, PHONE, watchRequests } from './audit.js';
import { pathOf, SAMPLES, serveSamples } from './samples.js';

const newPage = useBrowser();

describe.each(Object.entries({ tailwindTheme, bootstrapTheme }))('with %s', (_name, theme) => {
  it('fits every page on a phone, labelled and legible, with nothing from another origin', async () => {
    const { url } = await serveSamples({ theme: theme() });
    const page = await newPage({ viewport: PHONE, javaScriptEnabled: false });
    const faults = watchRequests(page, url);
    const failure = { errors: { email: ['Wrong.'], password: ['Too short.'] }, flash: { status: 'Saved.' } };
    for (const sample of SAMPLES) {
      await page.goto(url + pathOf(sample, { text: 'W'.repeat(100), ...failure }));
      expect([sample, await audit(page)]).toEqual([sample, []]);
    }
    expect(faults).toEqual([]);
  }, 120_000);

  it('reaches every control by keyboard, and shows where the focus is', async () => {
    const { url } = await serveSamples({ theme: theme() });
    const page = await newPage({ reducedMotion: 'reduce' });
    await page.goto(url + pathOf('tokens'));
    const controls = await page.locator('a, button, input:not([type=hidden])').all();
    expect(controls.length).toBeGreaterThan(10);
    for (const control of controls) {
      const look = () =>
        control.evaluate((element) => {
          const { outlineStyle, boxShadow } = getComputedStyle(element);
          return { ring: `${outlineStyle} ${boxShadow}`, focused: element === document.activeElement };
        });
      const before = await look();
      await page.keyboard.press('Tab');
      expect(await look()).toEqual({ ring: expect.not.stringContaining(before.ring), focused: true });
    }
  });
});

it('says how to get Chromium when it is missing', () => {
  expect(() => findChromium({ PATH: '/nowhere' })).toThrow(/not on PATH.*CHROMIUM_PATH/);
  expect(() => findChromium({ CHROMIUM_PATH: '/nowhere' })).toThrow('/nowhere, which is no program');
});
