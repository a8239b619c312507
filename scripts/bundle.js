// Joins the compiled files into few, since Node takes longer to find and link a small module than to run it.
import { readFileSync } from 'node:fs';
import { isAbsolute, join, sep } from 'node:path';
import { rolldown } from 'rolldown';

/** Files that are named by their path, besides the package's entries. */
const FIXED_PATHS = ['cli/bin', 'cli/actions/dev-child', 'accounts/pages/classes/tailwind'];

/** inversify comes as some 400 files, and no part of it shows in the public API. */
const EMBEDDED = /^(inversify|@inversifyjs\/[^/]+)$/;

/** CommonJS packages that load at start. `import` would first scan each for its exports, and `require` does not. */
const REQUIRED = /^(reflect-metadata|path-to-regexp|parseurl)(\/lite)?$/;

const packages = {
  name: 'packages',
  resolveId(id, _importer, { kind }) {
    if (id.startsWith('.') || isAbsolute(id) || EMBEDDED.test(id) || id.startsWith('\0')) return null;
    const required = kind === 'import-statement' && REQUIRED.exec(id);
    return required ? `\0require:${required[1]}` : { id, external: true };
  },
  load: (id) => (id.startsWith('\0require:') ? `module.exports = require('${id.split(':')[1]}');` : null),
};

/** `file` and all that it imports at once, packages included. */
function staticImports(file, graph) {
  const reached = new Set([file]);
  for (const id of reached) for (const next of graph.getModuleInfo(id)?.importedIds ?? []) reached.add(next);
  return reached;
}

/**
 * What nearly every application loads goes in three chunks. Other entries use parts of the database's, and must not
 * load TypeORM for that. The rest is split by who imports it, so nothing loads earlier than its source would.
 */
function chunkGroups(compiled) {
  const group = (name, priority, entry, accepts = () => true) => {
    let members;
    const has = (id, graph) => (members ??= staticImports(join(compiled, entry), graph)).has(id);
    return { priority, name: (id, graph) => (has(id, graph) && accepts(staticImports(id, graph)) ? name : null) };
  };
  return [
    group('root', 3, 'index.js'),
    group('database-base', 2, 'database/index.js', (imports) => !imports.has('typeorm')),
    group('database', 1, 'database/index.js'),
  ];
}

/** The licences of other packages whose code is in `chunks`. */
function notices(chunks) {
  const folders = chunks
    .flatMap((chunk) => chunk.moduleIds)
    .map((id) => /^.*\/node_modules\/(@[^/]+\/)?[^/]+/.exec(id.replaceAll(sep, '/'))?.[0]);
  return [...new Set(folders.filter(Boolean))]
    .map((folder) => {
      const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
      return `${name} ${version}\n\n${readFileSync(join(folder, 'LICENSE'), 'utf8').trim()}\n`;
    })
    .sort()
    .join('\n---\n\n');
}

/** Gives the package's JavaScript by its path in dist/, from tsc's output in `compiled`. */
export async function bundle(compiled, manifest) {
  const entries = Object.values(manifest.exports).flatMap(
    (target) => /dist\/(.+)\.js$/.exec(target.default)?.[1] ?? [],
  );
  const build = await rolldown({
    cwd: compiled,
    input: Object.fromEntries([...entries, ...FIXED_PATHS].map((name) => [name, join(compiled, `${name}.js`)])),
    platform: 'node',
    tsconfig: false,
    preserveEntrySignatures: 'strict',
    plugins: [packages],
    onLog: (level, log, handle) => handle(level === 'warn' ? 'error' : level, log),
    checks: { pluginTimings: false },
  });
  try {
    const { output } = await build.generate({
      chunkFileNames: 'chunks/[name].js',
      // Class names appear in errors, logs and stored data.
      keepNames: true,
      minifyInternalExports: false,
      comments: false,
      codeSplitting: { groups: chunkGroups(compiled) },
    });
    return new Map([...output.map(({ fileName, code }) => [fileName, code]), ['THIRD-PARTY.txt', notices(output)]]);
  } finally {
    await build.close();
  }
}
