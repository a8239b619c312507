import type { Command } from 'commander';
import type { Kernel } from '../../core/kernel.js';
import type { Batch } from '../../core/modules/module-graph.js';
import type { ProviderNode } from '../../core/modules/provider-node.js';
import { PosternError } from '../../core/postern-error.js';
import { commandOf, type CommandHandler, type CommandInput, type CommandOptions } from '../command.decorator.js';
import { stopSignal } from '../stop-signal.js';
import { print, printTable } from '../terminal.js';
import { loadBatches, withApplication } from './open.js';

function inputOf(command: Command): CommandInput {
  const names = command.registeredArguments.map((argument) =>
    argument.name().replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase()),
  );
  let signal: AbortSignal | undefined;
  return {
    args: Object.fromEntries(names.map((name, index) => [name, command.processedArgs[index] as string])),
    options: command.opts(),
    get signal() {
      return (signal ??= stopSignal());
    },
    print,
    table: printTable,
  };
}

async function run(kernel: Kernel, batch: Batch, node: ProviderNode, command: Command): Promise<void> {
  await kernel.start(kernel.main);
  await batch.owner?.startUp.run();
  await kernel.runInContext(async () => {
    const handler = (await kernel.injector.resolve(node)) as CommandHandler;
    await handler.handle(inputOf(command) as CommandInput<never, never>);
  });
}

function declare(program: Command, settings: CommandOptions, owner: string): Command {
  try {
    if (settings.name === 'help' || program.commands.some((other) => other.name() === settings.name))
      throw new Error('another command has that name');
    const command = program.command(settings.name).description(settings.description ?? '');
    for (const [name, help] of Object.entries(settings.arguments ?? {})) command.argument(name, help);
    for (const [flags, help] of Object.entries(settings.options ?? {})) command.option(flags, help);
    return command;
  } catch (cause) {
    const message = `Correct the @Command '${settings.name}' on ${owner}: ${(cause as Error).message}`;
    throw new PosternError('E_INVALID_COMMAND', message, { cause });
  }
}

/** Adds the providers that have `@Command`. The application starts only when one of them runs. */
export function addApplicationCommands(program: Command, kernel: Kernel, batches: readonly Batch[]): void {
  program.commandsGroup('Application:');
  const seen = new Set<CommandOptions>();
  for (const batch of batches) {
    for (const node of batch.modules.flatMap((module) => [...module.providers.values()])) {
      const settings = node.type && commandOf(node.type);
      if (!settings || seen.has(settings)) continue;
      seen.add(settings);
      const command = declare(program, settings, node.name);
      command.action(() => run(kernel, batch, node, command));
    }
  }
}

/** Runs `work` while the program has the application's commands too. */
export function withApplicationCommands(program: Command, work: () => unknown, json: boolean): Promise<void> {
  return withApplication(
    async ({ kernel }) => {
      addApplicationCommands(program, kernel, await loadBatches(kernel));
      await work();
    },
    { start: false, shareOutput: !json, logging: { destination: process.stderr } },
  );
}
