import type { Changes } from '../changes.js';
import { bringIn, instructions, specifierFor, type Snippet } from '../registration.js';
import { removeUnusedImport } from '../syntax/imports.js';
import { objectOf, setProperty, valueOf, type ObjectLiteral } from '../syntax/literals.js';
import type { Source } from '../syntax/source.js';

const configuringCalls = (source: Source, module: string) => [
  ...source.calls(`${module}.forRoot`),
  ...source.calls(`${module}.forRootAsync`),
];

export function filesThatConfigure(changes: Changes, module: string): string[] {
  return changes
    .sourceFiles()
    .filter(
      (file) => changes.read(file)?.includes(module) && configuringCalls(changes.parse(file)!, module).length > 0,
    );
}

/** The object given to `forRoot`, or the one that the factory of `forRootAsync` returns at once. */
export function optionsOf(source: Source, module: string): ObjectLiteral | undefined {
  const [call, rival] = configuringCalls(source, module);
  if (!call || rival) return undefined;
  if (call.arguments.length === 0) {
    source.insert(call.end - 1, '{}');
    return optionsOf(source, module);
  }
  const given = objectOf(source, call.arguments[0]);
  if (!call.expression.getText().endsWith('Async')) return given;
  const factory = valueOf(source, given, 'useFactory');
  return factory && source.ts.isArrowFunction(factory) ? objectOf(source, factory.body) : undefined;
}

export interface Setting {
  readonly module: string;
  readonly path: readonly string[];
  readonly value: Snippet;
  /** The imports that an earlier value may leave unused. */
  readonly replaces?: Readonly<Record<string, string>>;
}

export function setOption(changes: Changes, file: string, { module, path, value, replaces = {} }: Setting): void {
  changes.edit(
    file,
    instructions(file, value, `set ${path.join('.')} to ${value.code} in the options of ${module}`),
    (source) => {
      const code = bringIn(source, value);
      if (!setProperty(source, optionsOf(source, module), path, code)) return false;
      for (const [name, from] of Object.entries(replaces)) removeUnusedImport(source, name, specifierFor(file, from));
      return true;
    },
  );
}
