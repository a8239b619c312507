import { andThen, type MaybePromise } from '../../core/maybe-promise.js';
import type { Route, RouteFacts } from '../../http/routing/route.js';
import { WRITES } from '../routes/access-rule.js';
import { accessOf } from '../routes/route-access.js';
import { classOf } from '../policies/policy-registry.js';
import type { Rulebook } from '../rulebook.js';
import { refuseWrites, type WrittenField } from './field-rule.js';

type Input = RouteFacts['inputs'][number] & { properties?: ReadonlyMap<string, string> };

/** What a form sends about itself rather than about the record. */
const FORM_FIELDS = ['_csrf', '_token', '_method'];

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

function fieldsIn(body: unknown, inputs: readonly Input[]): WrittenField[] {
  if (Array.isArray(body)) return body.flatMap((item) => fieldsIn(item, inputs));
  if (!isObject(body)) return [];
  return Object.keys(body).flatMap((name) => {
    const confirms = name.endsWith('_confirmation') && Object.hasOwn(body, name.slice(0, -'_confirmation'.length));
    if (confirms || FORM_FIELDS.includes(name)) return [];
    const renamed = inputs.flatMap(({ properties }) => properties?.get(name) ?? []);
    return (renamed.length > 0 ? renamed : [name]).map((property) => ({ name, property }));
  });
}

export function addWriteCheck(route: Route, rules: Rulebook): void {
  if (!accessOf(route).rules.some((rule) => rule.some(({ writes }) => writes))) return;
  route.addStep('validation', (context) => {
    let checked: MaybePromise<void> = undefined;
    for (const { inquiry } of context.get(WRITES) ?? []) {
      const [subject] = inquiry.args;
      if (!rules.policies.find(classOf(subject))?.methods.has('writableFields')) continue;
      const written = fieldsIn(context.request.body, route.facts.inputs);
      checked = andThen(checked, () => refuseWrites(rules, inquiry.user, subject, written, inquiry.ability));
    }
    return checked;
  });
}
