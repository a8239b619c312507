import { throwAll } from '../postern-error.js';
import type { ModuleNode } from './module-node.js';
import type { ProviderNode } from './provider-node.js';
import { capturedRequestScope, circularDependency, missingProvider } from './wiring-errors.js';

/** Links each node to its dependencies and throws every wiring mistake at once. It builds nothing. */
export function checkGraph(nodes: Iterable<ProviderNode>, modules: Iterable<ModuleNode>): void {
  const problems: unknown[] = [];
  const linked: ProviderNode[] = [];
  // Grows as the walk meets lazy dependencies, which are checked but cannot close a cycle.
  const roots = [...nodes];

  const link = (node: ProviderNode): void => {
    node.links = [];
    linked.push(node);
    try {
      for (const need of node.needs()) {
        const target = node.module.find(need.token, need.place);
        if (!target && !need.optional) problems.push(missingProvider(need, node.module, modules));
        if (target && need.lazy) roots.push(target);
        node.links.push({ need, node: target });
      }
    } catch (error) {
      problems.push(error);
    }
  };

  const checkScope = (node: ProviderNode): void => {
    const held = node.links?.find((entry) => !entry.need.lazy && entry.node?.heldRequestScope)?.node?.heldRequestScope;
    if (node.scope === 'request') node.heldRequestScope = [node];
    else if (held && node.scope === 'transient') node.heldRequestScope = [node, ...held];
    else if (held) problems.push(capturedRequestScope(node, held));
  };

  const onPath = new Set<ProviderNode>();
  for (const root of roots) {
    if (root.links) continue;
    link(root);
    // An explicit stack, since a chain of dependencies can be deeper than the call stack.
    const path = [{ node: root, next: 0 }];
    onPath.add(root);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const entry = top.node.links?.[top.next++];
      const target = entry?.need.lazy ? undefined : entry?.node;
      if (!entry) {
        checkScope(top.node);
        onPath.delete(top.node);
        path.pop();
      } else if (target && onPath.has(target)) {
        const circle = path.slice(path.findIndex((step) => step.node === target)).map((step) => step.node.name);
        problems.push(circularDependency([...circle, target.name]));
      } else if (target && !target.links) {
        link(target);
        onPath.add(target);
        path.push({ node: target, next: 0 });
      }
    }
  }

  // Leaves nothing looking checked, so that asking again fails again.
  if (problems.length > 0) for (const node of linked) node.links = undefined;
  throwAll(problems);
}
