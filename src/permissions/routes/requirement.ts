import { DENIED } from '../../authorization/decision.js';
import { Gate } from '../../authorization/gate.js';
import { refusal } from '../../authorization/refusal.js';
import { currentUser } from '../../core/context/current-user.js';
import { andThen } from '../../core/maybe-promise.js';
import { PosternError } from '../../core/postern-error.js';
import type { Step } from '../../http/pipeline/chain.js';
import type { Holdings } from '../grants/holdings.js';
import { isStorable } from '../keys.js';
import { Permissions } from '../permissions.js';

/** Names, singly or in lists. */
export type NameList = readonly (string | readonly string[])[];

export interface Requirement {
  /** Such as `role admin or editor`. */
  readonly label: string;
  readonly step: Step;
}

/** Refuses a guest with 401, and with 403 a user who lacks what is named. */
export function requirement(noun: 'role' | 'permission', needs: 'some' | 'every', given: NameList): Requirement {
  const names = given.flat();
  if (names.length === 0 || !names.every((name) => isStorable(name))) {
    throw new PosternError(
      'E_INVALID_PERMISSION_NAME',
      `A route asks for a ${noun} without naming it. Give one name or more.`,
    );
  }
  const label = `${noun} ${names.join(needs === 'some' ? ' or ' : ' and ')}`;
  const isMet = (held: Holdings): boolean =>
    names[needs]((name) => (noun === 'role' ? held.hasRole(name) : held.grantOf(name)));
  const step: Step = (context) =>
    andThen(currentUser(context), (user) => {
      const { kernel } = context;
      const met = user && andThen(kernel.resolve(Permissions), (service) => andThen(service.holdings(user), isMet));
      return andThen(met, (allowed) => {
        if (allowed) return undefined;
        return andThen(kernel.resolve(Gate), ({ rules }) => {
          throw refusal(rules, user, DENIED, { ability: label });
        });
      });
    });
  return { label, step };
}
