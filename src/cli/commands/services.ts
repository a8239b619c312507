import type { Command } from 'commander';
import { count, FORCE_OPTION, JSON_OPTION, list } from './options.js';

const queue = () => import('../actions/queue.js');
const schedule = () => import('../actions/schedule.js');

export function registerServices(program: Command): void {
  program.commandsGroup('Services:');
  program
    .command('key:generate')
    .description('write a new APP_KEY to .env')
    .option('--show', 'print a key and write nothing')
    .option('--force', 'replace an existing key, which moves to APP_PREVIOUS_KEYS')
    .option('--discard', 'with --force: drop the old key, as after a leak')
    .action(async (options) => (await import('../actions/key.js')).generateKey(options));
  program
    .command('queue:work')
    .description('run jobs until SIGTERM or SIGINT, then finish those in hand')
    .option('--queue <names>', 'the queues to work on, the most urgent first', list)
    .option('--concurrency <count>', 'how many jobs run at once', count)
    .option('--stop-when-empty', 'end when no job is due')
    .action(async (options) => (await queue()).work(options));
  program
    .command('queue:failed')
    .description('list the jobs that have no attempt left, the latest first')
    .option('--limit <count>', 'how many to list', count, 100)
    .option(...JSON_OPTION)
    .action(async (options) => (await queue()).listFailed(options));
  program
    .command('queue:retry')
    .description('put failed jobs back on their queue')
    .argument('[ids...]', 'as queue:failed lists them')
    .option('--all', 'every failed job')
    .action(async (ids, options) => (await queue()).retry(ids, options));
  program
    .command('queue:forget')
    .description('delete failed jobs')
    .argument('<ids...>', 'as queue:failed lists them')
    .option(...FORCE_OPTION)
    .action(async (ids, options) => (await queue()).forget(ids, options));
  program
    .command('schedule:work')
    .description('run scheduled tasks until SIGTERM or SIGINT')
    .action(async () => (await schedule()).work());
  program
    .command('schedule:list')
    .description('list the scheduled tasks with their next run')
    .option(...JSON_OPTION)
    .action(async (options) => (await schedule()).list(options));
  program
    .command('schedule:run')
    .description('run one scheduled task now')
    .argument('<task>', 'as schedule:list names it')
    .action(async (task) => (await schedule()).run(task));
  program
    .command('storage:link')
    .description("link each public local disk into a web server's folder")
    .option('--public <folder>', 'the folder that the web server serves', 'public')
    .option('--force', 'replace a link that leads elsewhere')
    .action(async (options) => (await import('../actions/storage.js')).linkStorage(options));
}
