import type { Identity } from './guard-driver.js';

/** A scope token of RFC 6750, which is safe in a header. */
export function isAbility(value: unknown): value is string {
  return typeof value === 'string' && /^[!#-[\]-~]{1,255}$/.test(value);
}

export function grants({ abilities }: Identity, ability: string): boolean {
  return abilities === undefined || abilities.includes('*') || abilities.includes(ability);
}
