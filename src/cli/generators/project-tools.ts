import { createRequire } from 'node:module';
import { join } from 'node:path';
import type * as Prettier from 'prettier';
import type TypeScript from 'typescript';
import { PosternError } from '../../core/postern-error.js';

function installed<T>(root: string, name: string): T | undefined {
  const require = createRequire(join(root, 'package.json'));
  try {
    require.resolve(name);
  } catch {
    return undefined;
  }
  return require(name) as T;
}

export function typescriptOf(root: string): typeof TypeScript {
  const ts = installed<typeof TypeScript>(root, 'typescript');
  if (typeof ts?.createSourceFile === 'function') return ts;
  throw new PosternError(
    'E_MISSING_DEPENDENCY',
    "Generators edit the application's files with its own TypeScript, version 5 or 6. Run `npm install`, or: npm install --save-dev typescript@6",
  );
}

/** Formats with the project's Prettier, if it has one. A file that was not in that format `before` is left alone. */
export async function formatted(root: string, file: string, text: string, before?: string): Promise<string> {
  try {
    const prettier = installed<typeof Prettier>(root, 'prettier');
    if (!prettier) return text;
    const options: Prettier.Options = {
      // The templates' own style, for a project that states none.
      ...((await prettier.resolveConfig(file, { editorconfig: true })) ?? { singleQuote: true, printWidth: 120 }),
      ...(before !== undefined && { endOfLine: 'auto' }),
      filepath: file,
    };
    return before === undefined || (await prettier.check(before, options))
      ? await prettier.format(text, options)
      : text;
  } catch {
    // Prettier does not know this kind of file, or its settings are broken. The text is right as it is.
    return text;
  }
}
