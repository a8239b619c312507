import { AssertionError } from 'node:assert';
import type { Explanation } from '../authorization/explanation.js';
import type { Gate } from '../authorization/gate.js';

function describe({ ability, entity, allowed, message, steps }: Explanation, user: object | null): string {
  const asked = `'${ability}'${entity ? ` on ${entity}` : ''}`;
  const verdict = `${allowed ? 'allowed' : 'denied'} it${message ? `: ${message}` : '.'}`;
  return [
    `Expected ${user ? 'the user' : 'a guest'} to be ${allowed ? 'denied' : 'allowed'} ${asked}, but the gate ${verdict}`,
    ...steps.map(
      ({ kind, name, outcome, role }, index) =>
        `  ${index + 1}. ${kind} ${name}: ${outcome}${role ? ` (role ${role})` : ''}`,
    ),
  ].join('\n');
}

function assertion(allowed: boolean) {
  return async (gate: Gate, user: object | null, ability: string, ...args: unknown[]): Promise<Explanation> => {
    const explanation = await gate.forUser(user).explain(ability, ...args);
    if (explanation.allowed === allowed) return explanation;
    throw new AssertionError({ message: describe(explanation, user) });
  };
}

/**
 * Rejects, with the gate's explanation, unless the user is allowed. `null` is a guest.
 *
 * @example await assertCan(new Gate().policy(Post, PostPolicy), author, 'update', post)
 */
export const assertCan = assertion(true);

/** Rejects, with the gate's explanation, unless the user is denied. */
export const assertCannot = assertion(false);
