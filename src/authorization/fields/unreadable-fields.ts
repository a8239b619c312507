import { currentUser } from '../../core/context/current-user.js';
import { lineage, type Class } from '../../core/injection/token.js';
import { andThen } from '../../core/maybe-promise.js';
import type { ConcealRule } from '../../http/responses/serializer.js';
import type { Rulebook } from '../rulebook.js';
import { fieldRule } from './field-rule.js';

function gettersOf(type: Class): string[] {
  return lineage(type).flatMap((ancestor) =>
    Object.entries(Object.getOwnPropertyDescriptors(ancestor.prototype)).flatMap(([name, { get }]) =>
      get ? name : [],
    ),
  );
}

/** Everything that could be shown of a record, since a list of readable fields also hides computed ones. */
function fieldsOf(record: object, getters: readonly string[]): string[] {
  const shown: unknown = (record as { toJSON?: () => unknown }).toJSON?.();
  return [
    ...Object.getOwnPropertyNames(record),
    ...getters,
    ...(typeof shown === 'object' && shown ? Object.keys(shown) : []),
  ];
}

/** Has the serializer leave out what `readableFields` does not permit. */
export function unreadableFields(rules: Rulebook): ConcealRule {
  return (type) => {
    if (!rules.policies.find(type)?.methods.has('readableFields')) return undefined;
    const getters = gettersOf(type);
    return (record, context) =>
      andThen(
        andThen(currentUser(context), (user) => fieldRule(rules, 'readableFields', user, record)),
        (rule) =>
          rule.except
            ? // TypeORM keeps a lazy relation's value under this second name.
              rule.names.flatMap((name) => [name, `__${name}__`])
            : fieldsOf(record, getters).filter((name) => !rule.permits(name)),
      );
  };
}
