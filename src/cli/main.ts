import 'reflect-metadata';
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { reportFailure } from './failure.js';
import { registerGenerators } from './generators/index.js';

/** Each adds its commands to the program. Their actions import what they need, so that the command starts quickly. */
const REGISTRATIONS: readonly ((program: Command) => void)[] = [registerGenerators];

function createProgram(): Command {
  const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
  const program = new Command('postern')
    .description('Builds, runs and inspects a Postern application.')
    .version(version)
    .enablePositionalOptions()
    .showHelpAfterError('Add --help to see the usage.')
    .exitOverride();
  for (const register of REGISTRATIONS) register(program);
  return program;
}

/** Runs one command. It sets the exit code and leaves the process to end by itself. */
export async function main(args: readonly string[]): Promise<void> {
  try {
    await createProgram().parseAsync(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) reportFailure(error);
    else process.exitCode = error.exitCode;
  }
}
