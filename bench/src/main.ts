import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';

const throughput = () => import('./scenarios/throughput.js');

const SCENARIOS: Record<string, () => Promise<void>> = {
  plain: async () => (await throughput()).plain(),
  guarded: async () => (await throughput()).guarded(),
  servers: async () => (await throughput()).guardedOnServers(),
  routes: async () => (await throughput()).routes(),
  memory: async () => (await throughput()).memory(),
  start: async () => (await import('./scenarios/start-up.js')).startUp(),
  policy: async () => (await import('./scenarios/policy-check.js')).policyCheck(),
  permissions: async () => (await import('./scenarios/permission-check.js')).permissionCheck(),
  list: async () => (await import('./scenarios/filtered-page.js')).filteredPage(),
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SCENARIOS);
const unknown = names.find((name) => !Object.hasOwn(SCENARIOS, name));
const missing = ['wrk', 'taskset'].find((tool) => spawnSync(tool, ['--version']).error);

if (unknown ?? missing ?? cpus().length < 2) {
  console.error(
    unknown
      ? `No scenario is named ${unknown}. Choose from: ${Object.keys(SCENARIOS).join(', ')}.`
      : 'The benchmarks need Linux, two cores, taskset and wrk.',
  );
  process.exitCode = 2;
} else if (names.length === 1) {
  await SCENARIOS[names[0]!]!();
} else {
  console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0]!.model}\n`);
  // A process for each, so that one scenario's warm code and garbage do not colour the next.
  for (const name of names) {
    if (spawnSync(process.execPath, [process.argv[1]!, name], { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
  }
}
