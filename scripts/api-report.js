// Describes the built package's public API in api/, one file for each entry. With --check, it compares instead.
// Types that exports mention but no entry exports are part of the promise too, and go in api/referenced.txt.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import ts from 'typescript';

const root = resolve(import.meta.dirname, '..');
const folder = join(root, 'api');
const entries = Object.entries(JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).exports)
  .filter(([, target]) => target.types)
  .map(([name, { types }]) => ({ file: `${name === '.' ? 'postern' : name.slice(2)}.txt`, path: join(root, types) }));

const program = ts.createProgram(
  entries.map(({ path }) => path),
  { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2023, types: ['node'], skipLibCheck: true },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

const target = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const statementOf = (node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node);

function ownStatements(symbol) {
  return (symbol.declarations ?? [])
    .map(statementOf)
    .filter(
      (node) => node.parent && ts.isSourceFile(node.parent) && node.parent.fileName.startsWith(join(root, 'dist')),
    );
}

function describe(symbol) {
  return ownStatements(symbol)
    .map((node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()))
    .join('\n')
    .replace(/^(export )?(declare )?/gm, '')
    .replace(/import\("\.[^"]*"\)\./g, '')
    .replace(/^ +(#private|private [^(\n]*);\n/gm, '');
}

const exported = new Set();
const reports = new Map();
for (const { file, path } of entries) {
  const source = program.getSourceFile(path);
  if (!source) throw new Error(`${path} is missing. Run: npm run build`);
  const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(source));
  for (const symbol of symbols) exported.add(target(symbol));
  const described = symbols.map((symbol) => {
    const typeOnly = symbol.declarations.some(ts.isTypeOnlyImportOrExportDeclaration);
    return `// ${symbol.name}${typeOnly ? ' (type)' : ''}\n${describe(target(symbol))}\n`;
  });
  reports.set(file, described.sort().join('\n'));
}

// Grows while it is read, so that it ends up holding everything that can be reached.
const reached = new Set(exported);
const follow = (node) => {
  const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
  if (symbol && ownStatements(target(symbol)).length > 0) reached.add(target(symbol));
  ts.forEachChild(node, follow);
};
for (const symbol of reached) ownStatements(symbol).forEach(follow);
const referenced = [...reached].filter((symbol) => !exported.has(symbol));
reports.set(
  'referenced.txt',
  referenced
    .map((symbol) => `// ${symbol.name}\n${describe(symbol)}\n`)
    .sort()
    .join('\n'),
);

if (process.argv.includes('--check')) {
  const stored = (file) => (existsSync(join(folder, file)) ? readFileSync(join(folder, file), 'utf8') : undefined);
  const changed = [...new Set([...reports.keys(), ...readdirSync(folder)])].filter(
    (file) => stored(file) !== reports.get(file),
  );
  for (const file of changed) console.error(`The build differs from api/${file}.`);
  console.log(
    changed.length > 0
      ? 'If that is meant, and breaks nobody, run: npm run api:report'
      : `All ${exported.size} exports match api/.`,
  );
  process.exitCode = changed.length > 0 ? 1 : 0;
} else {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  for (const [file, text] of reports) writeFileSync(join(folder, file), text);
}
