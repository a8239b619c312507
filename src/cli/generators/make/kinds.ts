type Flag = readonly [flags: string, help: string];

export interface KindOptions {
  readonly description: string;
  /** Where it goes when the name has no folder. Without one, it joins the other files of its name. */
  readonly folder?: string;
  /** The list of the nearest module that names it. */
  readonly list?: 'imports' | 'controllers' | 'providers';
  readonly flags?: readonly Flag[];
}

const CONNECTION_FLAG: Flag = ['--connection <name>', 'the connection in ormconfig.ts (default: the default one)'];

const MODEL_FLAG: Flag = ['--model <entity>', 'the entity that it is about (default: the one of the same name)'];

const kinds = {
  module: { description: 'write a module', list: 'imports' },
  controller: { description: 'write a guarded controller', list: 'controllers' },
  provider: {
    description: 'write an injectable class',
    folder: 'providers',
    list: 'providers',
    flags: [['--deferred', 'write a service provider that boots on first use']],
  },
  entity: {
    description: 'write an entity',
    flags: [['--migration', 'write the migration for its table too'], CONNECTION_FLAG],
  },
  policy: { description: 'write a policy that denies everything', list: 'providers', flags: [MODEL_FLAG] },
  request: { description: 'write a class that validates input', folder: 'requests' },
  rule: { description: 'write a validation rule', folder: 'rules', list: 'providers' },
  resource: { description: "write the shape of an entity's responses", flags: [MODEL_FLAG] },
  middleware: { description: 'write a middleware class', folder: 'middleware', list: 'providers' },
  job: { description: 'write a job for the queue', folder: 'jobs', list: 'providers' },
  mail: { description: 'write a mail', folder: 'mail' },
  listener: {
    description: 'write an event listener',
    folder: 'listeners',
    list: 'providers',
    flags: [['--event <event>', "an event's class, such as OrderPaid, or its name, such as order.paid"]],
  },
  command: { description: 'write a command of postern', folder: 'commands', list: 'providers' },
  migration: { description: 'write a migration; create-<table> writes one for a new table', flags: [CONNECTION_FLAG] },
  seeder: { description: 'write a seeder', folder: 'seeders' },
} satisfies Record<string, KindOptions>;

export type Kind = keyof typeof kinds;

export const KINDS: Readonly<Record<Kind, KindOptions>> = kinds;
