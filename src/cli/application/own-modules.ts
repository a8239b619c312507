import type { Kernel } from '../../core/kernel.js';
import { isFrameworkModule } from '../../core/modules/module.decorator.js';

/** Builds what the framework's modules build at boot. That checks their options and connects to nothing. */
export async function prepareFrameworkModules(kernel: Kernel): Promise<void> {
  for (const module of [...kernel.graph.modules]) {
    if (!isFrameworkModule(module.type)) continue;
    const eager = [...module.providers.values()].filter((node) => node.eager && !node.built);
    for (const node of eager) await kernel.injector.resolve(node);
  }
}
