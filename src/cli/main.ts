import 'reflect-metadata';
import { Command, CommanderError } from 'commander';
import { didYouMean } from '../core/nearest-name.js';
import { registerDatabase } from './commands/database.js';
import { registerInspection } from './commands/inspection.js';
import { registerPermissions } from './commands/permissions.js';
import { registerRunning } from './commands/running.js';
import { registerServices } from './commands/services.js';
import { reportFailure } from './failure.js';
import { registerGenerators } from './generators/index.js';
import { ownManifest } from './own-package.js';
import { findProjectRoot } from './project/project-root.js';
import { afterOutput, warn } from './terminal.js';

/** Each adds its commands to the program. Their actions import what they need, so that the command starts quickly. */
const REGISTRATIONS = [
  registerRunning,
  registerGenerators,
  registerDatabase,
  registerInspection,
  registerServices,
  registerPermissions,
];

function createProgram(): Command {
  const program = new Command('postern')
    .description("Builds, runs and inspects a Postern application. `postern list` adds the application's commands.")
    .version(ownManifest().version!)
    .enablePositionalOptions()
    .showHelpAfterError('Add --help to see the usage.')
    .exitOverride();
  for (const register of REGISTRATIONS) register(program);
  return program;
}

async function dispatch(args: readonly string[]): Promise<void> {
  const program = createProgram();
  const name = (args[0] === 'help' ? args[1] : args[0]) ?? '--help';
  const known = program.commands.flatMap((command) => [command.name(), ...command.aliases()]);
  let parsed = false;
  const parse = async (): Promise<void> => {
    parsed = true;
    await program.parseAsync(args.length > 0 ? args : ['--help'], { from: 'user' });
  };
  if (name.startsWith('-') || known.includes(name) || !findProjectRoot()) return parse();

  const { withApplicationCommands } = await import('./application/commands.js');
  await withApplicationCommands(program, parse, args.includes('--json')).catch((error: unknown) => {
    if (!parsed) warn(`'${name}' is not built in, and the application does not load.${didYouMean(name, known)}`);
    throw error;
  });
}

/** The process ends by itself, unless the application has left a timer or socket open. */
function endIfHeld(): void {
  setTimeout(() => {
    warn('Something that the application left open is keeping the process alive, so it is ended now.');
    process.exit();
  }, 2000).unref();
}

/** Runs one command and sets the exit code. */
export async function main(args: readonly string[]): Promise<void> {
  try {
    await dispatch(args);
    if (args[0] === 'start') return;
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode;
    else reportFailure(error);
  }
  afterOutput(endIfHeld);
}
