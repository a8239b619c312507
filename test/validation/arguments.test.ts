import { createHmac } from 'node:crypto';
import { describe, expect, it } from '@jest/globals';
import { IsEmail, IsInt, IsNotEmpty, ValidateNested } from 'class-validator';
import {
  Body,
  Controller,
  DefaultValuePipe,
  FormRequest,
  Get,
  Param,
  ParseArrayPipe,
  ParseBoolPipe,
  ParseDatePipe,
  ParseEnumPipe,
  ParseFloatPipe,
  ParseIntPipe,
  ParseUUIDPipe,
  Post,
  Query,
  RawBody,
  RequiredIf,
  ValidationException,
  ValidationModule,
} from 'postern';
import { boot, serve } from '../support/app.js';
import { echo, errorsOf, pathsOf } from './echo.js';

class NewUser {
  @IsNotEmpty() @IsEmail() email: string;
}

class Page {
  @IsInt() page: number;
}

enum Level {
  Low,
  High,
}

const fromBase36 = { transform: (value: string) => parseInt(value, 36) };

@Controller()
class InputController {
  @Get('posts/:id') show(@Param('id') id: number) {
    return { id };
  }
  @Get('names/:name') name(@Param('name') name: string) {
    return { name };
  }
  @Get('books/:book/:page') page(@Param() params: Page) {
    return params;
  }
  @Get('short/:id') short(@Param('id', fromBase36) id: number) {
    return { id };
  }
  @Get('files/*path') file(@Param('path') path: string, @Param('path') parts: string[]) {
    return { path, parts };
  }
  @Post('both') both(@RawBody() bytes: Buffer, @Body() input: NewUser) {
    return { size: bytes.length, input };
  }
  @Get('search')
  search(
    @Query('active') active: boolean,
    @Query('q') q: string,
    @Query('u') u: string | undefined,
    @Query('tag') tag: string[],
  ) {
    return { active, q, u, tag };
  }
  @Get('paged') paged(@Query() page: Page, @Query('q') q: string) {
    return { ...page, q };
  }
  @Get('default') fallback(@Query('page', new DefaultValuePipe(1)) page: number) {
    return { page };
  }
  @Get('pipes')
  pipes(
    @Query('int', ParseIntPipe) int,
    @Query('float', new ParseFloatPipe({ optional: true })) float,
    @Query('bool', new DefaultValuePipe(false), ParseBoolPipe) bool,
    @Query('date', new ParseDatePipe({ optional: true })) date,
    @Query('uuid', new ParseUUIDPipe({ optional: true, version: '4' })) uuid,
    @Query('level', new ParseEnumPipe(Level, { optional: true })) level,
    @Query('ids', new ParseArrayPipe({ items: Number, optional: true })) ids,
  ) {
    return { int, float, bool, date, uuid, level, ids };
  }
  @Post('users') wrapped(@Body('user') input: NewUser, @Body('count') count: number) {
    return { input, count };
  }
  @Post('bulk') bulk(@Body(new ParseArrayPipe({ items: NewUser })) users: NewUser[]) {
    return users;
  }
  @Post('hook') hook(@RawBody() bytes: Buffer) {
    return { signature: createHmac('sha256', 'key').update(bytes).digest('hex') };
  }
}

const start = (metadata = {}, options = {}) => serve({ controllers: [InputController], ...metadata }, options);

describe('arguments by name', () => {
  it('convert route parameters strictly', async () => {
    const { http } = await start();
    await http.get('/posts/12').expect(200, { id: 12 });
    for (const id of ['abc', '12abc', '0x10', '1e3', '%20', '%201', 'Infinity', '9007199254740993'])
      expect(pathsOf(await http.get(`/posts/${id}`))).toEqual(['id']);
    await http.get('/names/%20a').expect(200, { name: ' a' });
    expect(pathsOf(await http.get('/names/a%00'))).toEqual(['name']);
    await http.get('/books/a/7').expect(200, { page: 7 });
  });

  it('give a wildcard as a path or as its segments', async () => {
    const { http } = await start();
    await http.get('/files/a/b.txt').expect(200, { path: 'a/b.txt', parts: ['a', 'b.txt'] });
  });

  it('read false as false, and refuse what is no boolean', async () => {
    const { http } = await start();
    await http.get('/search?active=false').expect(200, { active: false });
    await http.get('/search?active=1&tag=a').expect(200, { active: true, tag: ['a'] });
    for (const value of ['maybe', '', 'true&active=false'])
      expect(errorsOf(await http.get(`/search?active=${value}`))).toEqual({
        active: ['active must be a boolean value'],
      });
  });

  it('never give a string argument an array or an object', async () => {
    const { http } = await start();
    for (const query of ['q=a&q=b', 'q[]=a', 'q[$ne]=a', 'u[$ne]=a', 'u=a&u=b'])
      expect(pathsOf(await http.get(`/search?${query}`))).toEqual([query[0]]);
  });

  it('validate a wrapped body', async () => {
    const { http } = await start();
    const post = (body: object) => http.post('/users').send(body);
    await post({ user: { email: 'a@b.co', admin: true }, count: 1 }).expect(201, {
      input: { email: 'a@b.co' },
      count: 1,
    });
    expect(pathsOf(await post({ user: {} }))).toEqual(['user.email']);
    for (const body of [{}, { user: null }, { user: [] }]) expect(pathsOf(await post(body))).toEqual(['user']);
    expect(pathsOf(await post({ user: { email: 'a@b.co' }, count: '1' }))).toEqual(['count']);
  });

  it('tell the error formatter the bare field and the rule', async () => {
    const errorFormatter = ({ error, about }) => ({
      about,
      failed: (error as ValidationException).failures.map(({ field, rule }) => `${field} ${rule}`),
    });
    const { http } = await start({}, { http: { errorFormatter } });
    const failed = async (email: unknown) => (await http.post('/users').send({ user: { email } }).expect(422)).body;
    expect(await failed(undefined)).toEqual({ about: { fields: ['user.email'] }, failed: ['email required'] });
    expect((await failed(null)).failed).toEqual(['email notNull']);
    expect((await failed(' ')).failed).toEqual(['email isNotEmpty', 'email isEmail']);
  });

  it('are not unknown to a class that reads the same source', async () => {
    const { http } = await start({ imports: [ValidationModule.forRoot({ unknownProperties: 'refuse' })] });
    await http.get('/paged?page=1&q=a').expect(200, { page: 1, q: 'a' });
    await http.get('/books/a/7').expect(200);
    expect(pathsOf(await http.get('/paged?page=1&x=a'))).toEqual(['x']);
  });
});

describe('pipes', () => {
  it('parse as their names say', async () => {
    const { http } = await start();
    const uuid = '0f8fad5b-d9cb-469f-a165-70867728950e';
    await http
      .get(`/pipes?int=-4&float=1.5&date=2024-01-02&uuid=${uuid}&level=0&ids=1,2`)
      .expect(200, { int: -4, float: 1.5, bool: false, date: '2024-01-02T00:00:00.000Z', uuid, level: 0, ids: [1, 2] });
    for (const bad of ['float=x', 'bool=2', 'date=1', 'uuid=1', 'level=Low'])
      expect(pathsOf(await http.get(`/pipes?int=1&${bad}`))).toEqual([bad.split('=')[0]]);
    for (const query of ['', 'int=1.5']) expect(pathsOf(await http.get(`/pipes?${query}`))).toEqual(['int']);
    expect(pathsOf(await http.get('/pipes?int=1&ids=1,x'))).toEqual(['ids.1']);
    expect((await http.get(`/pipes?int=1&ids=${'1,'.repeat(1001)}`)).body.error.code).toBe('E_ARRAY_TOO_LONG');
  });

  it("get the client's text, and their result takes the declared type", async () => {
    const { http } = await start();
    await http.get('/short/10').expect(200, { id: 36 });
    await http.get('/default').expect(200, { page: 1 });
    await http.get('/default?page=2').expect(200, { page: 2 });
    await http.get('/default?page=x').expect(422);
  });

  it('validate each item of an array body', async () => {
    const { http } = await start();
    await http
      .post('/bulk')
      .send([{ email: 'a@b.co', admin: true }])
      .expect(201, [{ email: 'a@b.co' }]);
    expect(pathsOf(await http.post('/bulk').send([{ email: 'a@b.co' }, {}]))).toEqual(['1.email']);
    expect(pathsOf(await http.post('/bulk').send({ email: 'a@b.co' }))).toEqual(['body']);
  });
});

it('@RawBody() gives the exact bytes of any type of body', async () => {
  const { http } = await start();
  for (const [type, body] of [
    ['json', '{ "a":  1 }\n'],
    ['form', 'a=%41'],
    ['xml', '<a/>'],
    ['text', ''],
  ]) {
    const signature = createHmac('sha256', 'key').update(body).digest('hex');
    await http.post('/hook').type(type).send(body).expect(201, { signature });
  }
});

it('@RawBody() works beside @Body()', async () => {
  const { http } = await start();
  await http
    .post('/both')
    .send({ email: 'a@b.co' })
    .expect(201, { size: 18, input: { email: 'a@b.co' } });
  await http.post('/both').type('xml').send('<a/>').expect(415);
  await http.post('/both').field('email', 'a@b.co').expect(415);
});

describe('the boot stops for', () => {
  class NoRules {
    title: string;
  }
  class Untyped {
    @ValidateNested({ each: true }) items: NewUser[];
  }
  class HoldsNoRules {
    @ValidateNested() inner: NoRules;
  }
  class Typo {
    @IsInt() kind: number;
    @RequiredIf('knd', 1) vat: string;
  }
  class Inner extends FormRequest {
    @IsInt() id: number;
  }
  class Buried {
    @ValidateNested() inner: Inner;
  }
  class Shadow extends FormRequest {
    @IsInt() declare authorize: never;
  }

  it.each([
    ['a class without rules', NoRules, /NoRules, which has no validation rules/],
    ['a nested class without rules', HoldsNoRules, /HoldsNoRules.inner is a NoRules/],
    ['an array body', Array, /ParseArrayPipe/],
    ['a class lost to a circular import', undefined, /circular file import/],
    ['nested items of no known class', Untyped, /@Type/],
    ['a rule that reads an unknown field', Typo, /Did you mean 'kind'/],
    ['a nested FormRequest', Buried, /hooks would not run/],
    ['a field named after a hook', Shadow, /Shadow.authorize/],
  ])('%s', async (_title, type, message) => {
    await expect(echo(type)).rejects.toThrow(message);
  });

  it('a route parameter that the path lacks', async () => {
    @Controller()
    class Wrong {
      @Get(':post') show(@Param('pots') id: string) {
        return id;
      }
    }
    await expect(boot({ controllers: [Wrong] })).rejects.toMatchObject({ code: 'E_UNKNOWN_ROUTE_PARAMETER' });
  });
});
