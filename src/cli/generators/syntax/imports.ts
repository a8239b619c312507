import type TypeScript from 'typescript';
import { quoted } from '../template.js';
import { append, removeItem } from './literals.js';
import type { Source } from './source.js';

const specifierOf = ({ moduleSpecifier }: TypeScript.ImportDeclaration) => moduleSpecifier.getText().slice(1, -1);

const withoutExtension = (specifier: string) =>
  specifier.startsWith('.') ? specifier.replace(/\.[jt]s$/, '') : specifier;

/** Packages come before relative paths. */
const sortKey = (specifier: string) => (specifier.startsWith('.') ? `~${specifier}` : specifier);

function valueImports(source: Source, specifier: string): TypeScript.NamedImports[] {
  return source
    .all(source.ts.isNamedImports)
    .filter(({ parent }) => !source.ts.isTypeOnlyImportDeclaration(parent))
    .filter(
      ({ parent }) =>
        withoutExtension(specifierOf(parent.parent as TypeScript.ImportDeclaration)) === withoutExtension(specifier),
    );
}

function isDeclared(source: Source, name: string): boolean {
  const { ts } = source;
  return source.all(ts.isIdentifier).some((node) => {
    const isProperty = ts.isPropertyAssignment(node.parent) || ts.isPropertyAccessExpression(node.parent);
    return node.text === name && !isProperty && (node.parent as TypeScript.NamedDeclaration).name === node;
  });
}

function addDeclaration(source: Source, binding: string, specifier: string): void {
  const imports = source.tree.statements.filter(source.ts.isImportDeclaration);
  const path = imports[0]?.moduleSpecifier.getText().startsWith('"') ? JSON.stringify(specifier) : quoted(specifier);
  const line = `import { ${binding} } from ${path};`;
  // An import for its effect may have to come first.
  const before = imports.findLast((other) => !other.importClause || sortKey(specifierOf(other)) < sortKey(specifier));
  if (!before) return source.insert(imports[0]?.getStart() ?? Number(source.text.startsWith('\uFEFF')), `${line}\n`);
  const comment = source.ts.getTrailingCommentRanges(source.text, before.end)?.at(-1);
  source.insert(comment?.end ?? before.end, `\n${line}`);
}

/** Imports the name unless the file has it, and gives its name in the file, which differs if that one is taken. */
export function addImport(source: Source, name: string, specifier: string): string {
  const lists = valueImports(source, specifier);
  const present = lists
    .flatMap((list) => list.elements)
    .find((element) => !element.isTypeOnly && (element.propertyName ?? element.name).text === name);
  if (present) return present.name.text;

  let local = name;
  for (let number = 2; isDeclared(source, local); number++) local = `${name}${number}`;
  const binding = local === name ? name : `${name} as ${local}`;
  if (lists[0]) append(source, lists[0], binding);
  else addDeclaration(source, binding, specifier);
  return local;
}

export function removeUnusedImport(source: Source, name: string, specifier: string): void {
  const element = valueImports(source, specifier)
    .flatMap((list) => list.elements)
    .find((element) => element.name.text === name);
  if (!element || source.all(source.ts.isIdentifier).filter(({ text }) => text === name).length > 1) return;
  const clause = element.parent.parent;
  removeItem(source, element.parent.elements.length === 1 && !clause.name ? clause.parent : element);
}
