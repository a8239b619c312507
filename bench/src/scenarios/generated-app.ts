import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { transformSync } from '@swc/core';

export type Framework = 'postern' | 'nest';

const PROVIDERS_PER_MODULE = 5;

const DIALECTS = {
  postern: {
    core: 'postern',
    imports:
      "import { bootstrap, lazyModule } from 'postern'; import { DatabaseModule, InjectRepository } from 'postern/database';",
    database: 'DatabaseModule.forRoot({ connections: { main: options } })',
    start: 'await bootstrap(AppModule, { envFile: false })',
  },
  nest: {
    core: '@nestjs/common',
    imports:
      "import { NestFactory } from '@nestjs/core'; import { InjectRepository, TypeOrmModule } from '@nestjs/typeorm'; import helmet from 'helmet';",
    database: 'TypeOrmModule.forRoot(options), TypeOrmModule.forFeature([Note])',
    start: "(await NestFactory.create(AppModule, { logger: ['error'] })).use(helmet())",
  },
};

/** A controller and a chain of providers, the first of which uses the parent module's last. The modules form a tree. */
function featureModule(core: string, index: number): string {
  const parent = index === 0 ? undefined : Math.floor((index - 1) / 4);
  const services = Array.from({ length: PROVIDERS_PER_MODULE }, (_, step) => `Service${index}_${step}`);
  const inherited = parent === undefined ? undefined : `Service${parent}_${PROVIDERS_PER_MODULE - 1}`;
  const classes = services.map((name, step) => {
    const below = services[step - 1] ?? inherited;
    const body = below
      ? `constructor(private readonly below: ${below}) {} depth() { return this.below.depth() + 1; }`
      : 'depth() { return 1; }';
    return `@Injectable() export class ${name} { ${body} }`;
  });
  return `
    import { Controller, Get, Injectable, Module } from '${core}';
    ${inherited ? `import { Module${parent}, ${inherited} } from './module${parent}.js';` : ''}
    ${classes.join('\n')}
    @Controller('feature${index}') class Controller${index} {
      constructor(private readonly service: ${services.at(-1)}) {}
      @Get() show() { return { depth: this.service.depth() }; }
    }
    @Module({ imports: [${inherited ? `Module${parent}` : ''}], controllers: [Controller${index}], providers: [${services.join()}], exports: [${services.at(-1)}] })
    export class Module${index} {}`;
}

function main(framework: Framework, modules: number, lazy: boolean): string {
  const { core, imports, database, start } = DIALECTS[framework];
  const all = Array.from({ length: modules }, (_, index) => index);
  const statements = lazy ? [] : all.map((index) => `import { Module${index} } from './module${index}.js';`);
  const features = all.map((index) =>
    lazy ? `lazyModule(() => import('./module${index}.js'), { routes: '/feature${index}' })` : `Module${index}`,
  );
  return `
    import { Controller, Get, Module, Req } from '${core}';
    ${imports}
    import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
    ${statements.join('\n')}
    @Entity() class Note { @PrimaryGeneratedColumn() id: number; @Column() text: string; }
    @Controller('notes') class NoteController {
      constructor(@InjectRepository(Note) private readonly notes: any) {}
      @Get() async count() { return { count: await this.notes.count() }; }
      @Get('host') host(@Req() request: any) { return { host: request.hostname }; }
    }
    const options = { type: 'better-sqlite3', database: process.argv[3], entities: [Note] };
    @Module({ imports: [${database}, ${features.join()}], controllers: [NoteController] }) class AppModule {}
    const app = ${start};
    const server = await app.listen(Number(process.argv[2]), '127.0.0.1');
    if (!server.listening) await new Promise((resolve) => server.once('listening', resolve));
    console.log('listening');`;
}

/** Writes a compiled application with one file for each module, and returns its entry file. */
export function generateApp(framework: Framework, modules: number, { lazy = false } = {}): string {
  const directory = fileURLToPath(
    new URL(`../generated/${framework}-${modules}${lazy ? '-lazy' : ''}`, import.meta.url),
  );
  rmSync(directory, { recursive: true, force: true });
  mkdirSync(directory, { recursive: true });
  const write = (name: string, source: string): void => {
    const parser = { syntax: 'typescript', decorators: true } as const;
    const { code } = transformSync(source, {
      jsc: { target: 'es2023', parser, transform: { legacyDecorator: true, decoratorMetadata: true } },
    });
    writeFileSync(join(directory, name), code);
  };
  for (let index = 0; index < modules; index++)
    write(`module${index}.js`, featureModule(DIALECTS[framework].core, index));
  write('main.js', main(framework, modules, lazy));
  return join(directory, 'main.js');
}
