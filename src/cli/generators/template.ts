import { dirname, relative, sep } from 'node:path';

export type Values = Readonly<Record<string, string>>;

const PACKAGE_IMPORT = /^import (?:type )?\{([^}]*)\} from '[^.{][^']*';$/gm;

/** Fills each `{{name}}` that has a value, and leaves other braces alone. */
export function fill(template: string, values: Values): string {
  return template.replace(/\{\{(\w+)\}\}/g, (whole, key: string) =>
    Object.hasOwn(values, key) ? values[key]! : whole,
  );
}

/** Fills a template of code. An import gives way to a class of the same name, such as an entity named `Model`. */
export function render(template: string, values: Values): string {
  const imported = [...template.matchAll(PACKAGE_IMPORT)].flatMap(([, names]) => names!.match(/\b[A-Z]\w*/g) ?? []);
  const own = new Set(fill(template.match(/\w*\{\{\w+\}\}\w*/g)?.join(' ') ?? '', values).split(' '));
  let text = template;
  for (const name of imported.filter((name) => own.has(name))) {
    const use = new RegExp(`(?<![\\w{}])${name}\\b(?!\\{\\{)`, 'g');
    text = text.replace(use, `Lib${name}`).replace(new RegExp(`\\bLib${name}\\b`), `${name} as Lib${name}`);
  }
  return fill(text, values);
}

/** How the file `from` imports the file `to`. */
export function importPath(from: string, to: string): string {
  const path = relative(dirname(from), to).replaceAll(sep, '/');
  return (path.startsWith('../') ? path : `./${path}`).replace(/\.([cm]?)tsx?$/, '.$1js');
}

/** Text as a string literal. */
export function quoted(text: string): string {
  return `'${JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`;
}
