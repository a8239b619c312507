import { Argument, Option, type Command } from 'commander';
import type { MakeOptions } from './make/contents.js';
import type { CrudOptions } from './make/crud.js';
import { KINDS, type Kind } from './make/kinds.js';
import { DATABASES } from './new/databases.js';
import type { NewOptions } from './new/new.js';
import type { PublishOptions } from './publish/publish.js';
import { ENGINES, THEMES, type Engine } from './setup/choices.js';
import type { SetupOptions } from './setup/packages.js';

const NAME = ['<name>', 'such as BlogPost, blog-post or admin/BlogPost'] as const;
const NO_INSTALL = ['--no-install', 'leave `npm install` to you'] as const;
const FORCE = ['--force', 'overwrite files that exist'] as const;

const engineOption = () => new Option('--web <engine>', 'the view engine').choices(Object.keys(ENGINES));

function generator(program: Command, name: string, description: string): Command {
  return program.command(name).description(description).option('--dry-run', 'list the changes, and write nothing');
}

function registerMakers(program: Command): void {
  generator(program, 'make:crud', 'write a guarded, validated and tested resource')
    .argument(...NAME)
    .option('--guard <name>', 'the guard of its routes (default: the default guard)')
    .option(...FORCE)
    .action(async (name: string, options: CrudOptions) => (await import('./make/crud.js')).makeCrud(name, options));
  for (const [kind, { description, flags = [] }] of Object.entries(KINDS)) {
    const command = generator(program, `make:${kind}`, description).argument(...NAME);
    for (const flag of [...flags, FORCE]) command.option(flag[0], flag[1]);
    command.action(async (name: string, options: MakeOptions) =>
      (await import('./make/make.js')).make(kind as Kind, name, options),
    );
  }
}

export function registerGenerators(program: Command): void {
  program.commandsGroup('Generators:');
  program
    .command('new')
    .description('write a new application')
    .argument('<dir>', 'a new or empty folder')
    .option('--api', 'leave out the pages')
    .addOption(new Option('--database <kind>', 'its database').choices(Object.keys(DATABASES)).default('sqlite'))
    .option(...NO_INSTALL)
    .action(async (directory: string, options: NewOptions) =>
      (await import('./new/new.js')).createApplication(directory, options),
    );
  registerMakers(program);
  generator(program, 'vendor:publish', "copy a package's configuration and migrations, and register its module")
    .option('--provider <name>', 'permissions, or an installed package')
    .option('--connection <name>', 'the connection in ormconfig.ts for its tables')
    .option(...FORCE)
    .action(async (options: PublishOptions) => (await import('./publish/publish.js')).publish(options));
  generator(program, 'setup:auth', 'copy the account pages into the application')
    .addOption(engineOption())
    .addOption(new Option('--ui <theme>', 'the theme').choices(Object.keys(THEMES)))
    .option(...NO_INSTALL)
    .option(...FORCE)
    .action(async (options: SetupOptions) => (await import('./setup/auth.js')).setupAuth(options));
  generator(program, 'setup:rendering', 'switch the view engine')
    .addArgument(new Argument('[engine]', 'the same as --web').choices(Object.keys(ENGINES)))
    .addOption(engineOption())
    .option(...NO_INSTALL)
    .action(async (web: Engine | undefined, options: SetupOptions) =>
      (await import('./setup/rendering.js')).setupRendering({ web, ...options }),
    );
}
