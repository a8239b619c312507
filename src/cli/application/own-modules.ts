import { existsSync } from 'node:fs';
import type { Kernel } from '../../core/kernel.js';
import type { ModuleNode } from '../../core/modules/module-node.js';

/** Whether Postern exports the module: `QueueModule` from `postern/queue`, or else from the root entry. */
export async function isFrameworkModule({ type }: ModuleNode): Promise<boolean> {
  const topic = /^([A-Za-z]+)Module$/.exec(type?.name ?? '')?.[1]?.toLowerCase();
  if (!type || !topic) return false;
  const entry = [topic, `${topic}s`, '.']
    .map((folder) => new URL(`../../${folder}/index.js`, import.meta.url))
    .find((url) => existsSync(url))!;
  return ((await import(entry.href)) as Record<string, unknown>)[type.name] === type;
}

/** Builds what the framework's modules build at boot. That checks their options and connects to nothing. */
export async function prepareFrameworkModules(kernel: Kernel): Promise<void> {
  for (const module of [...kernel.graph.modules]) {
    const eager = [...module.providers.values()].filter((node) => node.eager && !node.built);
    if (eager.length === 0 || !(await isFrameworkModule(module))) continue;
    for (const node of eager) await kernel.injector.resolve(node);
  }
}
