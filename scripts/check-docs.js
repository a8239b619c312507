// Type-checks the `ts` blocks of the given Markdown files, or of the README and all of docs/.
// Each block is a module. A name that it neither declares nor imports comes from an earlier block of its page,
// from test/docs/prelude.ts, or from an entry of Postern, TypeORM or class-validator.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import ts from 'typescript';

const root = resolve(import.meta.dirname, '..');
const BLOCK = /^```(tsx?)\n([\s\S]*?)^```$|<!-- (ts)\s([\s\S]*?)-->/gm;

const options = {
  ...ts.convertCompilerOptionsFromJson(
    ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile).config.compilerOptions,
    root,
  ).options,
  noEmit: true,
  declaration: false,
  isolatedModules: false,
  rootDir: root,
  jsx: ts.JsxEmit.ReactJSX,
  paths: { postern: [join(root, 'src/index.ts')], 'postern/*': [join(root, 'src/*/index.ts')] },
};

const entries = Object.keys(JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).exports)
  .filter((entry) => existsSync(join(root, 'src', entry, 'index.ts')))
  .map((entry) => join('postern', entry));
const libraries = [join(root, 'test/docs/prelude.js'), ...entries, 'typeorm', 'class-validator'];

const virtual = new Map();
const parsed = new Map();
const host = ts.createCompilerHost(options);
const { getSourceFile } = host;
host.fileExists = (path) => virtual.has(path) || ts.sys.fileExists(path);
host.readFile = (path) => virtual.get(path) ?? ts.sys.readFile(path);
host.getSourceFile = (path, ...rest) => parsed.get(path) ?? parsed.set(path, getSourceFile(path, ...rest)).get(path);

/** Maps each exported name to the first library that has it. */
function libraryExports() {
  const probe = join(root, 'docs/probe.ts');
  virtual.set(probe, libraries.map((library, index) => `import * as library${index} from '${library}';`).join('\n'));
  const program = ts.createProgram([probe], options, host);
  const checker = program.getTypeChecker();
  const names = new Map();
  for (const { moduleSpecifier } of program.getSourceFile(probe).statements.toReversed()) {
    const module = checker.getSymbolAtLocation(moduleSpecifier);
    for (const { name } of module ? checker.getExportsOfModule(module) : []) names.set(name, moduleSpecifier.text);
  }
  names.delete('default');
  return names;
}

function declaredNames(code, extension) {
  const names = [];
  const collect = (node) => {
    if (node.name && ts.isIdentifier(node.name)) names.push(node.name.text);
    if (ts.isVariableDeclaration(node) || ts.isBindingElement(node)) collect(node.name);
    else if (!node.name || ts.isImportClause(node)) ts.forEachChild(node, (child) => void collect(child));
  };
  for (const statement of ts.createSourceFile(`block.${extension}`, code, ts.ScriptTarget.Latest).statements) {
    if (ts.isVariableStatement(statement) || ts.isImportDeclaration(statement) || statement.name) collect(statement);
  }
  return names;
}

function blocksOf(page, known) {
  const text = readFileSync(page, 'utf8');
  const visible = new Map(known);
  return [...text.matchAll(BLOCK)].map((match, index) => {
    const [code, extension] = [match[2] ?? match[4], match[1] ?? match[3]];
    const path = `${resolve(page)}.${index}.${extension}`;
    const own = new Set(declaredNames(code, extension));
    const used = [...new Set(code.match(/[A-Za-z_$][\w$]*/g))].filter((name) => visible.has(name) && !own.has(name));
    const header = used.map(
      (name) =>
        `import { ${visible.get(name).includes('.md.') ? `_${name} as ` : ''}${name} } from '${visible.get(name)}';`,
    );
    virtual.set(path, `${header.join('')}\n${code}\nexport { ${[...own].map((name) => `${name} as _${name}`)} };`);
    for (const name of own) visible.set(name, path.replace(/\.tsx?$/, '.js'));
    return { page, path, firstLine: text.slice(0, match.index).split('\n').length };
  });
}

const given = process.argv.slice(2);
const pages =
  given.length > 0
    ? given
    : [
        'README.md',
        ...readdirSync('docs')
          .filter((name) => name.endsWith('.md'))
          .map((name) => `docs/${name}`),
      ];
const known = libraryExports();
const blocks = pages.flatMap((page) => blocksOf(page, known));
const program = ts.createProgram(
  blocks.map(({ path }) => path),
  options,
  host,
);

let failures = 0;
for (const { page, path, firstLine } of blocks) {
  const file = program.getSourceFile(path);
  for (const { start, messageText } of [
    ...program.getSyntacticDiagnostics(file),
    ...program.getSemanticDiagnostics(file),
  ]) {
    failures++;
    console.error(
      `${page}:${firstLine + file.getLineAndCharacterOfPosition(start).line}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`,
    );
  }
}
console.log(`Checked ${blocks.length} examples in ${pages.length} pages: ${failures} errors.`);
process.exitCode = failures > 0 ? 1 : 0;
