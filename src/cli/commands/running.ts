import type { Command } from 'commander';
import { shortPath } from '../project/build-record.js';
import { build } from '../project/build.js';
import { compiledFile, enterProject } from '../project/load.js';
import { loadProject } from '../project/project.js';
import { runEntry } from '../project/run-entry.js';
import { print } from '../terminal.js';

export function registerRunning(program: Command): void {
  program.commandsGroup('Running:');
  program
    .command('dev')
    .description('run the application, and rebuild and restart it on each change')
    .argument('[args...]', 'passed to the entry file; put -- before options')
    .action(async (args: string[]) => (await import('../actions/dev.js')).dev(args));
  program
    .command('build')
    .description("compile the application with the project's TypeScript")
    .action(async () => {
      const project = loadProject();
      await build(project);
      print(`Built ${shortPath(project, compiledFile(project, 'entryFile'))}`);
    });
  program
    .command('start')
    .description('run the entry file, after a build if one is needed')
    .argument('[args...]', 'passed to the entry file; put -- before options')
    .action(async (args: string[]) => runEntry(compiledFile(await enterProject(), 'entryFile'), args));
}
