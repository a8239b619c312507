import type { Route } from '../../http/routing/route.js';
import { Router } from '../../http/routing/router.js';
import { loadBatches, withApplication } from '../application/open.js';
import { print, printJson, printTable } from '../terminal.js';

export interface RouteListOptions {
  json?: boolean;
  open?: boolean;
  method?: string;
  path?: string;
}

/** `open` is a route about which nobody decided; `public` one that lets guests in on purpose. */
function accessOf({ facts }: Route): 'guarded' | 'checked' | 'public' | 'open' {
  if (facts.guards.length > 0 && !facts.public) return 'guarded';
  if (facts.rules.length > 0) return 'checked';
  return facts.public ? 'public' : 'open';
}

function describe(route: Route) {
  const access = accessOf(route);
  return {
    method: route.method,
    path: route.path,
    name: route.name ?? null,
    version: route.declaration.version ?? null,
    handler: route.label,
    access,
    open: access === 'open' || access === 'public',
    guards: route.facts.guards,
    abilities: route.facts.rules,
    throttles: route.facts.throttles,
  };
}

export async function listRoutes(options: RouteListOptions): Promise<void> {
  const all = await withApplication(
    async (app) => {
      await loadBatches(app.kernel);
      return (await app.make(Router)).routes.map(describe);
    },
    { start: false },
  );
  const routes = all
    .filter(({ open }) => open || !options.open)
    .filter(({ method }) => !options.method || method === 'ALL' || method === options.method.toUpperCase())
    .filter(({ path }) => path.includes(options.path ?? ''))
    .sort((a, b) => a.path.localeCompare(b.path, 'en'));
  if (options.json) return printJson(routes);

  printTable(
    ['Method', 'Path', 'Handler', 'Name', 'Access', 'Guards', 'Abilities', 'Throttles'],
    routes.map(({ method, path, handler, name, access, guards, abilities, throttles }) => [
      method,
      path,
      handler,
      name,
      access === 'open' ? 'OPEN' : access,
      ...[guards, abilities, throttles].map((list) => list.join(', ')),
    ]),
  );
  const count = (wanted: string) => routes.filter(({ access }) => access === wanted).length;
  print(`\nRoutes: ${routes.length}. Public: ${count('public')}. OPEN, with no access rule: ${count('open')}.`);
}
