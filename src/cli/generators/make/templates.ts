export const MODULE = `import { Module } from 'postern';

@Module({})
export class {{class}} {}
`;

export const CONTROLLER = `import { Controller, Get, Guard } from 'postern';

@Controller('{{path}}')
@Guard()
export class {{class}} {
  @Get()
  index() {
    return [];
  }
}
`;

export const PROVIDER = `import { Injectable } from 'postern';

@Injectable()
export class {{class}} {}
`;

export const DEFERRED_PROVIDER = `import { Deferred, Provides, ServiceProvider } from 'postern';

export class {{name}}Service {}

@Deferred()
@Provides({{name}}Service)
export class {{class}} extends ServiceProvider {
  /** Always runs, and only binds. */
  register() {
    this.bind({{name}}Service, () => new {{name}}Service());
  }

  /** Runs once, when the service is first used. */
  async boot() {}

  /** Runs at close, if the provider has booted. */
  async shutdown() {}
}
`;

export const ENTITY = `import { CreateDateColumn, Entity, PrimaryGeneratedColumn, UpdateDateColumn } from 'typeorm';

@Entity('{{table}}')
export class {{class}} {
  @PrimaryGeneratedColumn()
  id!: number;

  @CreateDateColumn()
  createdAt!: Date;

  @UpdateDateColumn()
  updatedAt!: Date;
}
`;

export const POLICY = `import { Injectable } from 'postern';
{{userImport}}
/** Decides for the class named {{name}}. Each method is an ability. */
@Injectable()
export class {{class}} {
  view(_user: {{user}}): boolean {
    return false;
  }
}
`;

const denying = (
  ability: string,
) => `  ${ability}(_user: {{user}}${/viewAny|create/.test(ability) ? '' : ', _{{record}}: {{model}}'}): boolean {
    return false;
  }
`;

export const MODEL_POLICY = `import { Policy } from 'postern';
{{userImport}}import { {{model}} } from '{{modelPath}}';

@Policy({{model}})
export class {{class}} {
${['viewAny', 'view', 'create', 'update', 'delete', 'restore', 'forceDelete'].map(denying).join('\n')}}
`;

export const REQUEST = `import { IsString, Length } from 'class-validator';

export class {{class}} {
  @IsString()
  @Length(1, 255)
  name!: string;
}
`;

export const RULE = `import { ValidatorConstraint } from 'class-validator';
import type { ValidationRule } from 'postern';

/** Put it on a field with \`@Validate({{class}})\`. */
@ValidatorConstraint({ name: '{{camel}}' })
export class {{class}} implements ValidationRule {
  validate(_value: unknown): boolean {
    return false;
  }

  defaultMessage() {
    return '$property is not valid';
  }
}
`;

export const RESOURCE = `import { defineResource } from 'postern/api';
import { {{model}} } from '{{modelPath}}';

/** A response holds these fields and no others. */
export const {{class}} = defineResource({{model}}, () => ({
{{fields}}}));
`;

export const MIDDLEWARE = `import type { NextFunction, Request, Response } from 'express';
import { Injectable, type Middleware } from 'postern';

/** Put it on a controller or a route with \`@UseMiddleware({{class}})\`. */
@Injectable()
export class {{class}} implements Middleware {
  use(_request: Request, _response: Response, next: NextFunction) {
    next();
  }
}
`;

export const JOB = `import { Job } from 'postern/queue';

/** Waiting jobs are stored under this name, so keep it when you rename the class. */
@Job('{{id}}', { attempts: 3 })
export class {{class}} {
  async handle(_payload: { id: number }) {}
}
`;

export const MAIL = `import { Mailable, type MailMessage } from 'postern/mail';
import { h } from 'postern/views';

export class {{class}} extends Mailable {
  constructor(private readonly recipient: { email: string; name: string }) {
    super();
  }

  build(): MailMessage {
    return { to: this.recipient, subject: '{{title}}', html: h('p', null, 'Hello, ', this.recipient.name) };
  }
}
`;

export const LISTENER = `import { Injectable, OnEvent } from 'postern';
{{eventImport}}
@Injectable()
export class {{class}} {
  @OnEvent({{event}})
  async handle(_event: {{eventType}}) {}
}
`;

export const COMMAND = `import { Command, type CommandInput } from 'postern/cli';

@Command({ name: '{{command}}', description: '{{title}}' })
export class {{class}} {
  async handle({ print }: CommandInput) {
    print('Done.');
  }
}
`;

export const SEEDER = `import { Injectable } from 'postern';
import type { Seeder } from 'postern/database';

@Injectable()
export class {{class}} implements Seeder {
  async run() {}
}
`;

export const MIGRATION = `import type { MigrationInterface, QueryRunner } from 'typeorm';

/** \`new SchemaBuilder(runner)\`, from postern/database, changes tables on every database. */
export class {{class}} implements MigrationInterface {
  async up(_runner: QueryRunner): Promise<void> {}

  async down(_runner: QueryRunner): Promise<void> {}
}
`;

export const TABLE_MIGRATION = `import { SchemaBuilder } from 'postern/database';
import type { MigrationInterface, QueryRunner } from 'typeorm';

export class {{class}} implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await new SchemaBuilder(runner).create('{{table}}', (table) => {
      table.id();
{{columns}}      table.createdAt();
      table.updatedAt();
    });
  }

  async down(runner: QueryRunner): Promise<void> {
    await new SchemaBuilder(runner).drop('{{table}}');
  }
}
`;
