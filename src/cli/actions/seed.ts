import type { Class } from '../../core/injection/token.js';
import { didYouMean } from '../../core/nearest-name.js';
import { PosternError } from '../../core/postern-error.js';
import { Seeders, type Seeder } from '../../database/seeding/seeder.js';
import { serviceOf, withApplication } from '../application/open.js';
import { compiledPath, filesIn, shortPath } from '../project/build-record.js';
import { importFile } from '../project/load.js';
import { requireForce } from '../project/production.js';
import type { Project } from '../project/project.js';
import { print } from '../terminal.js';

function isSeeder(value: unknown): value is Class<Seeder> {
  return typeof value === 'function' && typeof (value.prototype as Partial<Seeder> | undefined)?.run === 'function';
}

async function findSeeders(project: Project): Promise<Class<Seeder>[]> {
  const found = new Set<Class<Seeder>>();
  for (const file of filesIn(compiledPath(project, project.sourceRoot))) {
    if (!/\.seeder\.[cm]?js$/.test(file)) continue;
    for (const seeder of Object.values(await importFile(file)).filter(isSeeder)) found.add(seeder);
  }
  if (found.size > 0) return [...found];
  throw new PosternError(
    'E_INVALID_ARGUMENT',
    `No *.seeder.ts file in ${shortPath(project, project.sourceRoot)} exports a seeder. Write one with: postern make:seeder Database`,
  );
}

function choose(seeders: readonly Class<Seeder>[], name: string): Class<Seeder> {
  const plain = (text: string) => text.toLowerCase().replace(/[-_.]|seeder$/g, '');
  const [found, rival] = seeders.filter((seeder) => plain(seeder.name) === plain(name));
  if (found && !rival) return found;
  const names = seeders.map((seeder) => seeder.name);
  throw new PosternError(
    'E_INVALID_ARGUMENT',
    found
      ? `Several seeders are named '${name}'. Rename one.`
      : `There is no seeder '${name}'.${didYouMean(name, names)} Use one of: ${names.join(', ')}.`,
  );
}

export async function seed(names: readonly string[], options: { connection?: string; force?: boolean }): Promise<void> {
  requireForce(options, 'writes seed data to the database');
  await withApplication(async (app, project) => {
    const seeders = await serviceOf(app, Seeders, 'DatabaseModule');
    const all = await findSeeders(project);
    const wanted = names.length === 0 && all.some(({ name }) => name === 'DatabaseSeeder') ? ['DatabaseSeeder'] : names;
    const chosen = wanted.length > 0 ? wanted.map((name) => choose(all, name)) : all;
    await seeders.run(chosen, { connection: options.connection });
    for (const { name } of chosen) print(`Seeded ${name}`);
  });
}
