import type { Class } from '../../core/injection/token.js';

type Values = Record<string, unknown>;

/** Hidden columns and field rules go by class, so a plain object must not slip past them. */
export function asInstance(entity: Class, record: object): object {
  if (record instanceof entity) return record;
  return Object.create(entity.prototype as object, Object.getOwnPropertyDescriptors(record)) as object;
}

/** Reads a record as one viewer may see it: what is concealed or not loaded is `undefined`. */
export class RecordView {
  constructor(
    readonly record: object,
    private readonly concealed: readonly string[],
  ) {}

  /** A lazy relation has a getter that would run a query, and keeps what it has loaded under a second name. */
  relation(property: string): unknown {
    if (this.concealed.includes(property)) return undefined;
    const name = [`__${property}__`, property].find((key) => Object.hasOwn(this.record, key));
    return name && (this.record as Values)[name];
  }

  value(property: string): unknown {
    const { record, concealed } = this;
    if (concealed.includes(property)) return undefined;
    if (Object.hasOwn(record, property) || Reflect.getMetadata('design:type', record, property) === Promise)
      return this.relation(property);
    if (concealed.length === 0) return (record as Values)[property];

    // A getter that reads a concealed property would show it under another name.
    let leaks = false;
    const watched = new Proxy(record, {
      get(target, key, receiver) {
        leaks ||= concealed.includes(key as string);
        return Reflect.get(target, key, receiver) as unknown;
      },
    });
    const value = (watched as Values)[property];
    return leaks ? undefined : value;
  }
}
