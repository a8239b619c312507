import { expect, it } from '@jest/globals';
import { Type } from 'class-transformer';
import { IsEmail, IsIn, IsInt, IsOptional, Length, Matches, Max, Min, ValidateNested } from 'class-validator';
import {
  All,
  Body,
  Can,
  Controller,
  Get,
  Guard,
  Headers,
  lazyModule,
  Module,
  Nullable,
  Param,
  Policy,
  Post,
  Public,
  Query,
  UploadedFile,
} from 'postern';
import {
  ApiModule,
  defineList,
  defineResource,
  Deprecated,
  Idempotent,
  List,
  ListQuery,
  OpenApi,
  problemDetails,
  Returns,
} from 'postern/api';
import { DatabaseModule } from 'postern/database';
import { Throttle } from 'postern/throttle';
import { serve } from '../support/app.js';
import { Book, ENTITIES, queryLog, Writer } from './fixtures/entities.js';
import { checkDocument } from './fixtures/openapi-check.js';
import { as, headerAuth } from './fixtures/users.js';

class Line {
  @IsInt() @Min(1) @Max(9) count: number = 1;
  @IsOptional() @ValidateNested() @Type(() => Line) parts?: Line[];
}

class Order {
  @IsEmail() email!: string;
  @Length(2, 5) @Matches(/^[a-z/]+$/) code!: string;
  @IsOptional() @Nullable() @IsIn(['a', 'b']) kind?: string | null;
  @ValidateNested() @Type(() => Line) line!: Line;
}

class Search {
  @Length(1, 9) term!: string;
}

@Policy(Book)
class BookPolicy {
  create() {
    return true;
  }
}

const WriterResource = defineResource(Writer, () => ({ name: 'name', secret: 'secret' }));
const BookResource = defineResource(Book, (field) => ({
  id: 'id',
  rank: 'rank',
  big: 'big',
  state: 'state',
  at: 'at',
  writer: field.relation('writer', () => WriterResource),
  never: field.computed('string[]', ['title'], () => expect('the generator').toBe('running no field')),
}));

@Controller()
@Guard()
class Shop {
  @Post('orders') @Can('create', Book) @Throttle(5, '1m') @Idempotent({ required: true }) order(@Body() _order: Order) {
    return {};
  }

  @Get('books')
  @Public()
  @Returns([BookResource])
  books(
    @List(defineList(Book, { filters: { label: 'labels.name', writer: 'writerId' }, sorts: { id: 'id' } }))
    _list: ListQuery<Book>,
  ) {}

  @Get('shelves/:shelf{/:row}')
  @Deprecated({ since: '2025-01-01' })
  shelf(@Param('shelf') _shelf: number, @Query() _search: Search, @Headers('X-Shop') _shop: string) {}

  @All('shelves/:other') any() {}

  @Post('files/*path') upload(@UploadedFile('scan') _scan: UploadedFile, @Body('note') _note: string) {}
}

@Controller({ path: 'page', prefix: false })
class Page {
  @Get() show() {}
}

async function start(http = {}, openapi = {}) {
  const state = { started: false };
  @Controller('reports')
  class Reports {
    @Get() index() {}
    onModuleInit() {
      state.started = true;
    }
  }
  @Module({ controllers: [Reports] })
  class ReportsModule {}

  const { queries, logger } = queryLog();
  const main = { type: 'better-sqlite3' as const, database: ':memory:', entities: ENTITIES, logger, synchronize: true };
  const imports = [
    ApiModule.forRoot({ name: '<Shop>', openapi }),
    headerAuth(),
    DatabaseModule.forRoot({ connections: { main } }),
    lazyModule(async () => ReportsModule, { routes: '/reports' }),
  ];
  const served = await serve(
    { imports, controllers: [Shop, Page], providers: [BookPolicy] },
    { http: { prefix: 'api', ...http } },
  );
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  const document: any = await (await served.app.make(OpenApi)).document();
  return { ...served, state, queries, document };
}

it('gives a valid document that covers lazy modules, without starting them or the database', async () => {
  const { document, http, state, queries } = await start();
  await checkDocument(document);
  expect(Object.keys(document.paths).sort()).toEqual([
    '/api/books',
    '/api/files/{path}',
    '/api/orders',
    '/api/reports',
    '/api/shelves/{shelf}',
    '/api/shelves/{shelf}/{row}',
  ]);
  expect([state.started, queries]).toEqual([false, []]);
  await http.get('/openapi.json').expect(200, document);
  await http.get('/api/reports').expect(200);
  expect(state.started).toBe(true);
  const ids = Object.values(document.paths).flatMap((item) =>
    Object.values(item!).map(({ operationId }) => operationId),
  );
  expect(new Set(ids).size).toBe(ids.length);
});

it('describes validation rules, resources and parameters', async () => {
  const {
    components: { schemas },
    paths,
  } = (await start()).document;
  const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
  expect(schemas.Order).toEqual({
    type: 'object',
    required: ['email', 'code', 'line'],
    properties: {
      email: { type: 'string', format: 'email' },
      code: { type: 'string', minLength: 2, maxLength: 5, pattern: '^[a-z/]+$' },
      kind: { anyOf: [{ type: 'string', enum: ['a', 'b'] }, { type: 'null' }] },
      line: ref('Line'),
    },
  });
  expect(schemas.Line.properties).toEqual({
    count: { type: 'integer', minimum: 1, maximum: 9, default: 1 },
    parts: { type: 'array', items: ref('Line') },
  });
  expect(schemas.Book).toMatchObject({
    required: ['id', 'rank', 'big', 'state', 'at'],
    properties: {
      id: { type: 'integer' },
      rank: { type: ['integer', 'null'] },
      big: { type: 'string' },
      state: { enum: ['new', 'used', 'antique'] },
      at: { type: ['string', 'null'], format: 'date-time' },
      writer: { anyOf: [ref('Writer'), { type: 'null' }] },
      never: { type: 'array', items: { type: 'string' } },
    },
  });
  expect(Object.keys(schemas.Writer.properties)).toEqual(['name']);
  expect(paths['/api/books'].get.parameters).toMatchObject([
    { name: 'label', schema: { items: { type: 'string' } } },
    { name: 'writer', schema: { items: { type: 'integer' } } },
    { name: 'sort', schema: { items: { enum: ['id', '-id'] } } },
    { name: 'page' },
    { name: 'per_page', schema: { maximum: 100 } },
    { name: 'cursor' },
  ]);
  expect(paths['/api/shelves/{shelf}']).toMatchObject({
    get: {
      deprecated: true,
      parameters: [
        { name: 'shelf', in: 'path', schema: { type: 'number' } },
        { name: 'term', required: true, schema: { maxLength: 9 } },
        { name: 'X-Shop' },
      ],
    },
    put: { parameters: [{ name: 'shelf' }] },
  });
  expect(paths['/api/files/{path}'].post.requestBody.content['multipart/form-data'].schema.required).toEqual(['scan']);
});

it('describes guards, abilities, throttles and problem details', async () => {
  const { document, http } = await start({ errorFormatter: problemDetails() });
  const { post } = document.paths['/api/orders'];
  expect(post).toMatchObject({
    security: [{ api: [] }],
    'x-abilities': ['create Book'],
    'x-throttles': [expect.stringContaining('5')],
    parameters: [{ name: 'Idempotency-Key', required: true }],
  });
  expect(Object.keys(post.responses)).toEqual(['201', '400', '401', '403', '409', '422', '429', 'default']);
  expect(document.paths['/api/books'].get.security).toEqual([{}, { api: [] }]);
  expect(document.components.securitySchemes).toEqual({ api: { type: 'apiKey', in: 'header', name: 'X-User' } });
  const check = await checkDocument(document);
  check('/api/orders', await http.post('/api/orders'), 401);
  check('/api/orders', await http.post('/api/orders').set(as(1)).set('Idempotency-Key', 'k'), 422);
});

it('serves Swagger UI from a fixed list of local files, to those whom it allows', async () => {
  const { http } = await start({}, { docs: '/manual', allow: ({ request }) => request.get('X-Staff') === 'yes' });
  const get = (path: string) => http.get(path).set('X-Staff', 'yes');
  const { text } = await get('/manual').expect(200);
  expect(text).not.toMatch(/https?:|<Shop>/);
  const files = [...text.matchAll(/(?:src|href)="(.*?)"/g)].map(([, path]) => path!);
  expect(files).toHaveLength(4);
  for (const path of files) await get(path).expect(200);
  for (const name of ['package.json', '..%2F..%2Fpackage.json', 'index.html'])
    await get(`/manual/assets/${name}`).expect(404);
  for (const path of ['/manual', '/openapi.json', files[0]!]) await http.get(path).expect(403);
});
