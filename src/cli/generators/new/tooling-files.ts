/** A new application's settings, by path. */
export const TOOLING_FILES = {
  '.gitignore': 'node_modules/\ndist/\ncoverage/\n/storage/\n.env\n',
  '.prettierrc.json': '{ "singleQuote": true, "printWidth": 120 }\n',

  '.env.example': `# Write a key with: npx postern key:generate
APP_KEY={{key}}
APP_NAME={{name}}
PORT=3000
DATABASE_URL={{databaseUrl}}

# Production also needs these.
# NODE_ENV=production
# HOST=0.0.0.0
# APP_URL=https://example.com
# MAIL_URL=smtps://user:password@mail.example.com
# MAIL_FROM=no-reply@example.com
`,

  'nest-cli-like.json': `{
  "sourceRoot": "src",
  "rootModule": "app.module",
  "entryFile": "main",
  "ormconfig": "ormconfig.ts",
  "tsconfig": "tsconfig.build.json"
}
`,

  'tsconfig.json': `{
  "compilerOptions": {
    "target": "ES2023",
    "lib": ["ES2023"],
    "module": "NodeNext",
    "types": ["node"],
    "jsx": "react-jsx",
    "strict": true,
    "isolatedModules": true,
    "experimentalDecorators": true,
    "emitDecoratorMetadata": true,
    "skipLibCheck": true,
    "rootDir": ".",
    "outDir": "dist"
  },
  "include": ["src", "test", "ormconfig.ts"]
}
`,

  'tsconfig.build.json': `{
  "extends": "./tsconfig.json",
  "include": ["src", "ormconfig.ts"]
}
`,

  'jest.config.js': `export default {
  roots: ['<rootDir>/src', '<rootDir>/test'],
  testTimeout: 60_000,
  extensionsToTreatAsEsm: ['.ts', '.tsx'],
  moduleNameMapper: { '^(\\\\.{1,2}/.*)\\\\.js$': ['$1.js', '$1.ts', '$1.tsx'] },
  transform: {
    '\\\\.tsx?$': [
      '@swc/jest',
      {
        jsc: {
          target: 'es2023',
          parser: { syntax: 'typescript', decorators: true },
          transform: { legacyDecorator: true, decoratorMetadata: true, react: { runtime: 'automatic' } },
        },
      },
    ],
  },
};
`,

  'eslint.config.js': `import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

export default defineConfig({ ignores: ['dist/', 'coverage/'] }, js.configs.recommended, tseslint.configs.recommended, {
  languageOptions: { parserOptions: { tsconfigRootDir: import.meta.dirname } },
  rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }] },
});
`,

  'README.md': `# {{name}}

A Postern application.

\`\`\`sh
npm install
npm run dev # migrates, serves http://127.0.0.1:3000 and restarts on each change
npm test
npm run lint
npx postern make:crud Post # a guarded, validated and tested resource
npx postern --help
\`\`\`

Settings are in \`.env\`, which Git ignores. In a fresh clone, copy \`.env.example\` to \`.env\`.

Postern is not on the npm registry. This application's copy is \`{{tarball}}\`, so commit that file.

## Production

Set the variables that \`.env.example\` lists, then:

\`\`\`sh
npm run build
npx postern migrate --force
npm start
\`\`\`
`,
};
