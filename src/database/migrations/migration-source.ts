import { PosternError } from '../../core/postern-error.js';

export interface GeneratedMigration {
  /** The class's name, which ends in the time that orders it. */
  name: string;
  /** A file name that sorts in the same order. */
  fileName: string;
  /** The TypeScript for that file. */
  source: string;
}

interface Statement {
  query: string;
  parameters?: unknown;
}

function body(statements: readonly Statement[]): string {
  return statements
    .map(({ query, parameters }) => {
      const sql = query.includes('`') ? JSON.stringify(query) : `\`${query.replace(/\\|\$\{/g, '\\$&')}\``;
      return `    await queryRunner.query(${sql}${Array.isArray(parameters) && parameters.length > 0 ? `, ${JSON.stringify(parameters)}` : ''});\n`;
    })
    .join('');
}

export function migrationSource(
  title: string,
  up: readonly Statement[],
  down: readonly Statement[],
): GeneratedMigration {
  if (!/^\p{L}[\p{L}\d _-]*$/u.test(title)) {
    throw new PosternError(
      'E_INVALID_MIGRATION',
      `'${title}' cannot name a migration. Use letters, digits and dashes, and start with a letter.`,
    );
  }
  const words = title.split(/[ _-]+|(?<=\p{Ll})(?=\p{Lu})/u).filter(Boolean);
  const time = Date.now();
  const name = `${words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('')}${time}`;
  const source = `import type { MigrationInterface, QueryRunner } from 'typeorm';

export class ${name} implements MigrationInterface {
  name = '${name}';

  async up(queryRunner: QueryRunner): Promise<void> {
${body(up)}  }

  async down(queryRunner: QueryRunner): Promise<void> {
${body(down)}  }
}
`;
  return { name, fileName: `${time}-${words.join('-').toLowerCase()}.ts`, source };
}
