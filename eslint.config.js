import { dirname, join, relative, resolve, sep } from 'node:path';
import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** Each folder of `src`, and the folders that it may import. An entry names only earlier ones, so there is no cycle. */
const layers = {
  core: [],
  http: ['core'],
  validation: ['core', 'http'],
  authorization: ['core', 'http'],
  auth: ['core', 'http', 'validation', 'authorization'],
  redis: ['core', 'http'],
  database: ['core', 'http', 'validation', 'authorization', 'auth'],
  views: ['core', 'http'],
  cache: ['core', 'http', 'database', 'redis'],
  throttle: ['core', 'http', 'database', 'redis'],
  queue: ['core', 'http', 'database', 'redis'],
  schedule: ['core', 'http'],
  storage: ['core', 'http', 'validation'],
  mail: ['core', 'http', 'views', 'queue'],
  broadcast: ['core', 'http', 'auth', 'authorization', 'redis'],
  session: ['core', 'http', 'validation', 'authorization', 'auth', 'views'],
  permissions: ['core', 'http', 'authorization', 'auth', 'database'],
  api: ['core', 'http', 'validation', 'authorization', 'auth', 'database'],
};
for (const top of ['accounts', 'testing', 'cli']) layers[top] = Object.keys(layers);

const rootEntry = ['core', 'http', 'validation', 'authorization', 'auth'];

/** Resolves each import, so that a folder's own `./views/` is not mistaken for `src/views`. */
const importDirection = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const folderOf = (path) => relative(join(import.meta.dirname, 'src'), path).split(sep)[0];
    const own = folderOf(context.filename);
    const check = (node) => {
      const source = node.source?.value;
      if (typeof source !== 'string' || !layers[own]) return;
      const refuse = (message) => context.report({ node, message });
      if (source.startsWith('.')) {
        const target = folderOf(resolve(dirname(context.filename), source));
        const isEntryPoint = !layers[target] && ['testing', 'cli'].includes(own);
        if (target !== own && !layers[own].includes(target) && !isEntryPoint)
          refuse(`src/${own} may not import src/${target}.`);
      } else if (/^postern(\/|$)/.test(source)) {
        refuse('Inside the framework, import the file itself.');
      } else if (rootEntry.includes(own) && /^typeorm(\/|$)/.test(source)) {
        refuse(`src/${own} may not know TypeORM.`);
      }
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};

export default tseslint.config(
  { ignores: ['**/dist/', '**/node_modules/', '.cache/', 'coverage/'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    rules: {
      eqeqeq: ['error', 'smart'],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['**/*.{js,mjs,cjs}'],
    languageOptions: { globals: globals.node },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  {
    files: ['src/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    plugins: { postern: { rules: { 'import-direction': importDirection } } },
    rules: {
      'postern/import-direction': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
    },
  },
);
