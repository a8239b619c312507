import { andThen, type MaybePromise } from '../../core/maybe-promise.js';
import type { RequestContext } from '../../http/request-context.js';
import type { Route } from '../../http/routing/route.js';
import type { Inquiry } from '../inquiry.js';
import { WRITES } from '../routes/access-rule.js';
import { accessOf } from '../routes/route-access.js';
import type { Rulebook } from '../rulebook.js';
import { refuseWrites } from './field-rule.js';
import { writtenFields } from './written-fields.js';

/** Holds the body to `writableFields`. Added last to its phase, it runs after a form is parsed and before any rule. */
export function addWriteCheck(route: Route, rules: Rulebook): void {
  if (!accessOf(route).rules.some((rule) => rule.some(({ writes }) => writes))) return;
  const inputs = route.facts.inputs.filter(({ source }) => source === 'body');

  const check = ({ user, ability, args: [subject] }: Inquiry, { request }: RequestContext): MaybePromise<void> => {
    const record = typeof subject === 'object' && subject !== null ? subject : {};
    return refuseWrites(rules, user, subject, (rule) => writtenFields(request, inputs, rule, record), ability);
  };
  route.addStep('validation', (context) =>
    (context.get(WRITES) ?? []).reduce<MaybePromise<void>>(
      (earlier, { inquiry }) => andThen(earlier, () => check(inquiry, context)),
      undefined,
    ),
  );
}
