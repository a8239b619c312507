import { Option, type Command } from 'commander';
import { findProjectRoot } from '../project/project-root.js';
import { print, printJson } from '../terminal.js';
import { BY_OPTION, GUARD_OPTION, JSON_OPTION } from './options.js';

async function listCommands(program: Command, { json = false }): Promise<void> {
  const show = (): void =>
    json
      ? printJson(program.commands.map((command) => ({ name: command.name(), description: command.description() })))
      : print(program.helpInformation().trimEnd());
  if (!findProjectRoot()) return show();
  await (await import('../application/commands.js')).withApplicationCommands(program, show, true);
}

export function registerInspection(program: Command): void {
  program.commandsGroup('Inspection:');
  program
    .command('list')
    .description("list the commands, with the application's own")
    .option(...JSON_OPTION)
    .action((options) => listCommands(program, options));
  program
    .command('route:list')
    .description('list the routes with their guards, abilities and throttles')
    .option('--open', 'only routes that anyone can reach')
    .option('--method <method>', 'only routes that take this method')
    .option('--path <text>', 'only routes whose path contains the text')
    .option(...JSON_OPTION)
    .action(async (options) => (await import('../actions/routes.js')).listRoutes(options));
  program
    .command('graph')
    .description('show the modules and providers, eager and deferred')
    .addOption(new Option('--mermaid', 'print a Mermaid flowchart').conflicts('json'))
    .option('--all', "show the providers of the framework's modules too")
    .option(...JSON_OPTION)
    .action(async (options) => (await import('../actions/graph.js')).showGraph(options));
  program
    .command('check')
    .description('verify the whole graph with its lazy modules, opening no connection')
    .option('--boot', 'start the providers too, which may open connections')
    .option(...JSON_OPTION)
    .action(async (options) => (await import('../actions/check.js')).check(program, options));
  program
    .command('can')
    .description('ask the gate, and print how it decided')
    .argument('<user>', 'an id, an email, or "guest"')
    .argument('<ability>', 'such as update')
    .argument('[subject]', 'an entity such as Post, or a record such as Post:7')
    .option(...GUARD_OPTION)
    .option(...BY_OPTION)
    .option('--team <id>', 'the current team, for stored roles')
    .option(...JSON_OPTION)
    .action(async (user, ability, subject, options) =>
      (await import('../actions/can.js')).can(user, ability, subject, options),
    );
  program
    .command('config:show')
    .description('show the configuration, with secrets masked')
    .argument('[group]', 'a configuration class, "app" or "database"')
    .option(...JSON_OPTION)
    .action(async (group, options) => (await import('../actions/config.js')).showConfig(group, options));
  program
    .command('openapi')
    .description('print the OpenAPI 3.1 description of the routes')
    .option('-o, --output <file>', 'write it to this file, replacing what is there')
    .option('--api-version <version>', 'describe one version, such as v2')
    .option('--json', 'print JSON, as it always does')
    .action(async (options) => (await import('../actions/openapi.js')).writeOpenApi(options));
}
