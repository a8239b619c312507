export const ENTITY = `import { Column, CreateDateColumn, Entity, Index, ManyToOne, PrimaryGeneratedColumn, UpdateDateColumn, type Relation } from 'typeorm';
import { {{user}} } from '{{userPath}}';

@Entity('{{table}}')
export class {{model}} {
  @PrimaryGeneratedColumn()
  id!: number;

  @Index()
  @Column({{keyColumn}})
  userId!: {{keyType}};

  @ManyToOne(() => {{user}}, { onDelete: 'CASCADE', nullable: false })
  user?: Relation<{{user}}>;

  @Column({ length: 150 })
  title!: string;

  @Column('text', { nullable: true })
  body!: string | null;

  @CreateDateColumn()
  createdAt!: Date;

  @UpdateDateColumn()
  updatedAt!: Date;
}
`;

export const COLUMNS = `      table.{{keyMethod}}('userId').references('{{userTable}}', { onDelete: 'CASCADE' }).index();
      table.string('title', 150);
      table.text('body').nullable();
`;

export const REQUESTS = `import { IsOptional, IsString, Length, MaxLength } from 'class-validator';
import { Nullable, PartialType } from 'postern';

export class Store{{model}} {
  @IsString()
  @Length(1, 150)
  title!: string;

  @IsOptional()
  @Nullable()
  @IsString()
  @MaxLength(10_000)
  body?: string | null;
}

export class Update{{model}} extends PartialType(Store{{model}}) {}
`;

export const POLICY = `import { Policy, where } from 'postern';
import { {{user}} } from '{{userPath}}';
import { {{model}} } from './{{file}}.entity.js';

@Policy({{model}})
export class {{model}}Policy {
  viewAny() {
    return true;
  }

  /** A condition answers for one record, and filters the list in SQL. */
  view(user: {{user}}) {
    return where<{{model}}>({ userId: user.id });
  }

  create() {
    return true;
  }

  update(user: {{user}}, {{record}}: {{model}}) {
    return {{record}}.userId === user.id;
  }

  delete(user: {{user}}, {{record}}: {{model}}) {
    return {{record}}.userId === user.id;
  }
}
`;

export const RESOURCE = `import { defineList, defineResource } from 'postern/api';
import { {{model}} } from './{{file}}.entity.js';

/** A response holds these fields and no others. */
export const {{model}}Resource = defineResource({{model}}, () => ({
  id: 'id',
  user_id: 'userId',
  title: 'title',
  body: 'body',
  created_at: 'createdAt',
  updated_at: 'updatedAt',
}));

/** What a client may filter and sort by. */
export const {{model}}List = defineList({{model}}, {
  filters: { search: { property: 'title', operator: 'contains' } },
  sorts: { id: 'id', title: 'title', created_at: 'createdAt' },
  defaultSort: '-id',
});
`;

export const CONTROLLER = `import { Body, Can, CurrentUser, Guard, Model } from 'postern';
import { List, ListQuery, ResourceController } from 'postern/api';
import { InjectRepository, Permitted } from 'postern/database';
import { Repository, SelectQueryBuilder } from 'typeorm';
import { {{user}} } from '{{userPath}}';
import { {{model}} } from './{{file}}.entity.js';
import { Store{{model}}, Update{{model}} } from './{{file}}.requests.js';
import { {{model}}List, {{model}}Resource } from './{{file}}.resource.js';

@ResourceController('{{path}}', { resource: {{model}}Resource{{params}} })
@Guard({{guards}})
export class {{model}}Controller {
  constructor(@InjectRepository({{model}}) private readonly repository: Repository<{{model}}>) {}

  @Can('viewAny', {{model}})
  index(@List({{model}}List) list: ListQuery<{{model}}>, @Permitted('view', {{model}}) query: SelectQueryBuilder<{{model}}>) {
    return list.paginate(query);
  }

  @Can('view', {{model}})
  show(@Model() {{record}}: {{model}}) {
    return {{record}};
  }

  @Can('create', {{model}})
  store(@Body() input: Store{{model}}, @CurrentUser() user: {{user}}) {
    return this.repository.save({ ...input, userId: user.id });
  }

  @Can('update', {{model}})
  update(@Model() {{record}}: {{model}}, @Body() input: Update{{model}}) {
    return this.repository.save(this.repository.merge({{record}}, input));
  }

  @Can('delete', {{model}})
  async destroy(@Model() {{record}}: {{model}}) {
    await this.repository.remove({{record}});
  }
}
`;

export const TEST = `import { afterEach, beforeEach, describe, expect, it } from '@jest/globals';
import { Urls } from 'postern';
import { Database{{factoryTool}} } from 'postern/database';
import { createTestApp, type TestApp } from 'postern/testing';
import type { Repository } from 'typeorm';
{{rootImport}}
import { {{model}} } from '{{modelPath}}';
{{factory}}

describe('{{path}}', () => {
  let app: TestApp;
  let repository: Repository<{{model}}>;
  let {{record}}: {{model}};
  let owner: ReturnType<TestApp['client']>;
  let stranger: ReturnType<TestApp['client']>;
  let path: string;
  let member: string;

  beforeEach(async () => {
    app = await createTestApp(AppModule);
    repository = await (await app.make(Database)).repository({{model}});
    const user = await userFactory.create();
    {{record}} = await repository.save({ title: 'First', userId: user.id });
    owner = app.actingAs(user{{actingGuard}});
    stranger = app.actingAs(await userFactory.create(){{actingGuard}});
    path = (await app.make(Urls)).route('{{route}}.index');
    member = \`\${path}/\${{{record}}.id}\`;
  });

  afterEach(() => app.close());

  it('answers 401 to a guest', async () => {
    await app.client().get(path).expect(401);
    await app.client().post(path).send({ title: 'Second' }).expect(401);
    await app.client().get(member).expect(401);
  });

  it('answers 403 to a stranger, and changes nothing', async () => {
    await stranger.get(member).expect(403);
    await stranger.patch(member).send({ title: 'Mine' }).expect(403);
    await stranger.delete(member).expect(403);
    expect(await repository.find()).toMatchObject([{ title: 'First' }]);
  });

  it("lists only the user's own", async () => {
    expect((await owner.get(path).expect(200)).text).toContain('First');
    expect((await stranger.get(path).expect(200)).text).not.toContain('First');
  });

  it('stores one for the user', async () => {
    await owner.post(path).send({ title: 'Second', body: 'Some text' }).expect(201);
    expect(await repository.findOneBy({ title: 'Second' })).toMatchObject({ userId: {{record}}.userId, body: 'Some text' });
  });

  it('answers 422 to invalid input', async () => {
    await owner.post(path).send({ title: '' }).expect(422);
    await owner.patch(member).send({ title: null }).expect(422);
  });

  it('lets its owner read, change and delete one', async () => {
    await owner.patch(member).send({ title: 'Changed' }).expect(200);
    expect((await owner.get(member).expect(200)).text).toContain('Changed');
    await owner.delete(member).expect(204);
    await owner.get(member).expect(404);
  });
});
`;

export const USER_FACTORY = `import { {{user}} } from '{{userPath}}';

const userFactory = defineFactory({{user}}, (n) => ({ name: \`User \${n}\`, email: \`user\${n}@example.com\`, password: '!' }));`;
