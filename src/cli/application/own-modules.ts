import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Kernel } from '../../core/kernel.js';
import type { ModuleNode } from '../../core/modules/module-node.js';
import { filesIn } from '../project/build-record.js';
import { importFile } from '../project/load.js';

let frameworkFiles: string[] | undefined;

/** Whether the class is one of Postern's, which keeps `QueueModule` in a `queue.module.js`. */
export async function isFrameworkModule({ type }: ModuleNode): Promise<boolean> {
  const topic = /^(\w+)Module$/.exec(type?.name ?? '')?.[1]?.toLowerCase();
  if (!type || !topic) return false;
  frameworkFiles ??= filesIn(fileURLToPath(new URL('../..', import.meta.url)));
  const file = frameworkFiles.find((path) => basename(path) === `${topic}.module.js`);
  return file !== undefined && (await importFile(file))[type.name] === type;
}

/** Builds what the framework's modules build at boot. That checks their options and connects to nothing. */
export async function prepareFrameworkModules(kernel: Kernel): Promise<void> {
  for (const module of [...kernel.graph.modules]) {
    const eager = [...module.providers.values()].filter((node) => node.eager && !node.built);
    if (eager.length === 0 || !(await isFrameworkModule(module))) continue;
    for (const node of eager) await kernel.injector.resolve(node);
  }
}
