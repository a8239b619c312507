import type { Kernel } from '../../core/kernel.js';
import { isFrameworkModule } from '../../core/modules/module.decorator.js';
import type { ModuleNode } from '../../core/modules/module-node.js';
import type { ProviderNode } from '../../core/modules/provider-node.js';
import { loadBatches, withApplication } from '../application/open.js';
import { print, printable, printJson } from '../terminal.js';

interface GraphProvider {
  name: string;
  kind: string;
  scope: string;
  loading: 'eager' | 'deferred';
  needs: string[];
}

interface GraphModule {
  /** Its place in the list, since two modules may share a name. */
  id: number;
  name: string;
  lazy: boolean;
  imports: number[];
  providers: GraphProvider[];
}

/** What is built when these modules start, with those of their providers that it needs. */
function eagerNodes(modules: readonly ModuleNode[]): ProviderNode[] {
  const nodes = modules.flatMap((module) => [...module.providers.values()]);
  const eager = new Set(nodes.filter((node) => node.eager || node.built));
  for (const { links = [] } of eager) for (const { need, node } of links) if (node && !need.lazy) eager.add(node);
  return nodes.filter((node) => eager.has(node));
}

function providersOf(module: ModuleNode, eager: ReadonlySet<ProviderNode>): GraphProvider[] {
  const loading = (isEager: boolean) => (isEager ? 'eager' : 'deferred');
  return [
    ...module.serviceProviders.map<GraphProvider>(({ type, deferred, tokens }) => ({
      name: type.name,
      kind: 'service_provider',
      scope: 'singleton',
      loading: loading(!deferred || tokens.some((token) => eager.has(module.providers.get(token)!))),
      needs: [],
    })),
    ...[...module.providers.values()].map<GraphProvider>((node) => ({
      name: node.name,
      kind: module.controllers.includes(node) ? 'controller' : node.kind,
      scope: node.scope,
      loading: loading(eager.has(node)),
      needs: node.links?.flatMap((link) => link.node?.name ?? []) ?? [],
    })),
  ];
}

async function describe(kernel: Kernel, all: boolean): Promise<GraphModule[]> {
  const batches = await loadBatches(kernel);
  const modules = [...new Set(batches.flatMap((batch) => [batch.root, ...batch.modules.toReversed()]))];
  const behind = (module: ModuleNode) => batches.find((batch) => batch.owner?.standIn === module)?.root ?? module;
  const eager = new Set(batches.flatMap((batch) => eagerNodes(batch.modules)));
  return modules.map((module, id) => ({
    id,
    name: module.name,
    lazy: !kernel.main.modules.includes(module),
    imports: module.imports.map((imported) => modules.indexOf(behind(imported))),
    providers: all || !isFrameworkModule(module.type) ? providersOf(module, eager) : [],
  }));
}

function asText(modules: readonly GraphModule[]): string[] {
  return modules.flatMap(({ name, lazy, imports, providers }) => [
    `${name}${lazy ? ' (lazy)' : ''}`,
    ...(imports.length > 0 ? [`  imports   ${imports.map((id) => modules[id]!.name).join(', ')}`] : []),
    ...providers.map(({ name, loading, scope, needs }) => {
      const notes = (scope === 'request' ? ' (per request)' : '') + (needs.length > 0 ? ` <- ${needs.join(', ')}` : '');
      return `  ${loading.padEnd(8)}  ${name}${notes}`;
    }),
  ]);
}

function asMermaid(modules: readonly GraphModule[]): string[] {
  const label = (text: string) => `["${text.replace(/[^\w .()]/gu, (character) => `#${character.codePointAt(0)};`)}"]`;
  return [
    'flowchart LR',
    '  classDef eager stroke-width:3px',
    '  classDef deferred stroke-dasharray:4',
    ...modules.flatMap(({ id, name, lazy, providers }) => [
      `  subgraph m${id}${label(lazy ? `${name} (lazy)` : name)}`,
      ...providers.map((provider, index) => `    m${id}p${index}${label(provider.name)}:::${provider.loading}`),
      '  end',
    ]),
    ...modules.flatMap(({ id, imports }) =>
      imports.map((to) => `  m${id} ${modules[to]!.lazy ? '-.->' : '-->'} m${to}`),
    ),
  ];
}

export async function showGraph(options: { json?: boolean; mermaid?: boolean; all?: boolean }): Promise<void> {
  const modules = await withApplication(({ kernel }) => describe(kernel, options.all === true), { start: false });
  if (options.json) return printJson({ modules });
  for (const line of options.mermaid ? asMermaid(modules) : asText(modules)) print(printable(line));
}
