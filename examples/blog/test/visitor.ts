import { expect } from '@jest/globals';
import type { Page } from 'playwright-core';
import { audit, watchRequests } from '../../../test/accounts/pages/audit.js';

/** Someone in front of a browser, who finds things by their labels. Each page that they reach is audited. */
export class Visitor {
  readonly #faults: string[];

  constructor(
    readonly page: Page,
    private readonly origin: string,
  ) {
    this.#faults = watchRequests(page, origin);
  }

  get path(): string {
    return new URL(this.page.url()).pathname;
  }

  open(url: string) {
    return this.#navigate(() => this.page.goto(new URL(url, this.origin).href));
  }

  follow(link: string) {
    return this.#navigate(() => this.page.getByRole('link', { name: link, exact: true }).first().click());
  }

  /** Fills the form that has this button, and presses Enter on the button. */
  async submit(button: string, fields: Record<string, string> = {}) {
    const control = this.page.getByRole('button', { name: button, exact: true });
    const form = this.page.locator('form', { has: control });
    for (const [label, value] of Object.entries(fields)) await form.getByLabel(label, { exact: true }).fill(value);
    await this.#navigate(() => control.press('Enter'));
  }

  text(selector = 'main') {
    return this.page.locator(selector).innerText();
  }

  async #navigate(action: () => Promise<unknown>) {
    await Promise.all([this.page.waitForEvent('load'), action()]);
    expect([this.path, ...this.#faults, ...(await audit(this.page))]).toEqual([this.path]);
  }
}
