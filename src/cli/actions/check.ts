import type { Command } from 'commander';
import { Auth } from '../../auth/auth.js';
import { GuardRegistry } from '../../auth/guards/guard-registry.js';
import { Gate } from '../../authorization/gate.js';
import { ModuleRef } from '../../core/injection/module-ref.js';
import type { Token } from '../../core/injection/token.js';
import type { Kernel } from '../../core/kernel.js';
import type { Batch } from '../../core/modules/module-graph.js';
import type { ProviderNode } from '../../core/modules/provider-node.js';
import { PosternError, throwAll } from '../../core/postern-error.js';
import { Router } from '../../http/routing/router.js';
import { addApplicationCommands } from '../application/commands.js';
import { provides, withApplication } from '../application/open.js';
import { prepareFrameworkModules } from '../application/own-modules.js';
import { describeFailure } from '../failure.js';
import { print, printJson } from '../terminal.js';

function reaches(start: ProviderNode, service: Token): boolean {
  const nodes = new Set([start]);
  for (const { links = [] } of nodes) for (const { node } of links) if (node) nodes.add(node);
  return [...nodes].some(({ token }) => token === service || token === ModuleRef);
}

/** The providers that would run at the start and have not. With `service`, those that could get hold of it. */
function unstarted(batches: readonly Batch[], service?: Token): string[] {
  return batches
    .flatMap((batch) => batch.modules)
    .flatMap((module) => [
      ...module.serviceProviders.filter(({ deferred, startUp }) => !deferred && !startUp.done).map(({ type }) => type),
      ...[...module.providers.values()].filter(
        (node) => node.eager && !node.built && (!service || reaches(node, service)),
      ),
    ])
    .map(({ name }) => name);
}

/** Runs the checks of a boot without booting, and gives the batches with what could not be decided. */
async function inspect(kernel: Kernel): Promise<{ batches: Batch[]; unchecked: string[] }> {
  const batches: Batch[] = [];
  const problems: unknown[] = [];
  const unchecked: string[] = [];
  const judge = (code: string, service: Token) => (error: unknown) => {
    const suppliers = error instanceof PosternError && error.code === code ? unstarted(batches, service) : [];
    if (suppliers.length === 0) problems.push(error);
    else
      unchecked.push(
        `This is an error unless the boot of ${suppliers.join(' or ')} supplies it. ${describeFailure(error)}`,
      );
  };
  // One at a time, since a real boot does not see the policies of a module that loads later.
  const add = async (batch: Batch): Promise<void> => {
    batches.push(batch);
    await prepareFrameworkModules(kernel);
    await kernel.checkStarted(batch).catch(judge('E_UNKNOWN_ABILITY', Gate));
  };
  await add(kernel.main);
  for (const entry of kernel.graph.lazy) await entry.check().then(add, (error: unknown) => problems.push(error));
  if (provides(kernel, GuardRegistry))
    await (await kernel.make(GuardRegistry)).onApplicationBootstrap().catch(judge('E_UNKNOWN_GUARD', Auth));
  throwAll(problems);

  const skipped = unstarted(batches);
  if (skipped.length > 0) unchecked.push(`The start-up code of ${skipped.join(', ')} did not run.`);
  return { batches, unchecked };
}

async function boot(kernel: Kernel): Promise<{ batches: Batch[]; unchecked: string[] }> {
  const batches = [kernel.main];
  await kernel.start(kernel.main);
  for (const entry of kernel.graph.lazy) {
    await entry.startUp.run();
    batches.push(await entry.check());
  }
  return { batches, unchecked: [] };
}

function verify(program: Command, boots: boolean) {
  return withApplication(
    async ({ kernel }) => {
      const { batches, unchecked } = await (boots ? boot(kernel) : inspect(kernel));
      addApplicationCommands(program, kernel, batches);
      const modules = batches.flatMap((batch) => batch.modules);
      return {
        modules: modules.length,
        lazy_modules: batches.length - 1,
        providers: modules.reduce((sum, module) => sum + module.providers.size, 0),
        routes: (await kernel.make(Router)).routes.length,
        unchecked,
      };
    },
    { start: false },
  );
}

export async function check(program: Command, options: { json?: boolean; boot?: boolean }): Promise<void> {
  const report = await verify(program, options.boot === true).catch((error: unknown) => {
    if (options.json) printJson({ ok: false, error: describeFailure(error) });
    throw error;
  });
  if (options.json) return printJson({ ok: true, ...report });
  const { modules, lazy_modules: lazy, providers, routes, unchecked } = report;
  print(`No error found. Modules: ${modules} (${lazy} lazy). Providers: ${providers}. Routes: ${routes}.`);
  if (unchecked.length === 0) return;
  print('\nNot checked without --boot, which starts providers and may open connections:');
  for (const note of unchecked) print(`  - ${note.replace(/\n+/g, '\n    ')}`);
}
