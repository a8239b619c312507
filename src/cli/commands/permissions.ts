import type { Command } from 'commander';
import { BY_OPTION, FORCE_OPTION, GUARD_OPTION, JSON_OPTION } from './options.js';

const permissions = () => import('../actions/permissions.js');

const FOR_GUARD = ['--guard <name>', 'the guard that it belongs to (default: the default guard)'] as const;

export function registerPermissions(program: Command): void {
  program.commandsGroup('Permissions:');
  program
    .command('permission:create-permission')
    .description('create permissions that do not exist yet')
    .argument('<names...>', 'such as posts.publish')
    .option(...FOR_GUARD)
    .action(async (names, options) => (await permissions()).createPermissions(names, options));
  program
    .command('permission:create-role')
    .description('create a role if it does not exist, and give it permissions')
    .argument('<name>', 'such as editor')
    .argument('[permissions...]', 'added to the role, and created if missing')
    .option(...FOR_GUARD)
    .option('--team <id>', "make it this team's own role")
    .action(async (name, granted, options) => (await permissions()).createRole(name, granted, options));
  for (const [name, change, description] of [
    ['permission:assign-role', 'assignRole', 'give a user a role'],
    ['permission:remove-role', 'removeRole', 'take a role from a user'],
  ] as const) {
    program
      .command(name)
      .description(description)
      .argument('<role>', 'a role that exists')
      .argument('<user>', 'an id or an email')
      .option(...GUARD_OPTION)
      .option(...BY_OPTION)
      .option('--team <id>', 'within this team (default: for every team)')
      .action(async (role, user, options) => (await permissions()).changeRole(change, role, user, options));
  }
  program
    .command('permission:show')
    .description('show which role has which permission')
    .option('--guard <name>', 'only this guard')
    .option('--team <id>', "with this team's own roles")
    .option(...JSON_OPTION)
    .action(async (options) => (await permissions()).show(options));
  program
    .command('permission:cache-reset')
    .description('make every process read the roles and permissions again')
    .action(async () => (await permissions()).resetCache());
  program
    .command('permission:prune')
    .description('delete the grants of holders that no longer exist')
    .option(...FORCE_OPTION)
    .action(async (options) => (await permissions()).prune(options));
}
