import { describe, expect, it } from '@jest/globals';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import {
  Allow,
  ArrayMaxSize,
  IsBoolean,
  IsDate,
  IsDateString,
  IsEmail,
  IsEnum,
  IsInt,
  IsNotEmpty,
  IsObject,
  IsOptional,
  IsString,
  MaxLength,
  Min,
  MinLength,
  ValidateIf,
  ValidateNested,
} from 'class-validator';
import fc from 'fast-check';
import {
  EmptyToNull,
  NoTrim,
  Nullable,
  OmitType,
  PartialType,
  PickType,
  ValidationException,
  ValidationModule,
  Validator,
} from 'postern';
import { describeClass } from '../../src/validation/schema/describe.js';
import { boot } from '../support/app.js';
import { echo, errorsOf, pathsOf } from './echo.js';

class Settings {
  @IsBoolean() notify: boolean;
}

class Item {
  @IsString() sku: string;
  @IsInt() @Min(1, { message: 'Order at least $constraint1, not $value.' }) qty: number;
}

class Order {
  @MinLength(3) title: string;
  @ValidateNested() settings: Settings;
  @ValidateNested({ each: true }) @Type(() => Item) items: Item[];
  @IsOptional() @IsDate() due?: Date;
  @IsOptional() @IsString({ each: true }) @ArrayMaxSize(3) tags?: string[];
  @Nullable() @IsOptional() @MaxLength(20) note?: string | null;
  @IsInt() priority: number = 3;
  isAdmin?: boolean;
}

const order = { title: 'Desk', settings: { notify: true }, items: [{ sku: 'a', qty: 1 }] };

describe('shapes', () => {
  it('gives the handler instances with defaults, and without absent or unknown properties', async () => {
    const { post, seen } = await echo(Order);
    await post({ ...order, isAdmin: true, items: [{ sku: 'a', qty: 1, price: 0 }] }).expect(201);
    expect(Object.keys(seen[0])).toEqual(['title', 'settings', 'items', 'priority']);
    expect(seen[0]).toEqual({ ...order, priority: 3 });
    expect(seen[0]).toBeInstanceOf(Order);
    expect(seen[0].items[0]).toBeInstanceOf(Item);
  });

  it('keys errors by path, with custom messages', async () => {
    const { post } = await echo(Order);
    const response = await post({ ...order, items: [{ sku: 'a', qty: 0 }, { qty: 1 }, 7], tags: ['a', 1] });
    expect(response.body.error.code).toBe('E_VALIDATION_FAILED');
    expect(errorsOf(response)).toEqual({
      'items.0.qty': ['Order at least 1, not 0.'],
      'items.1.sku': ['sku is required'],
      'items.2': ['items must be an object'],
      'tags.1': ['tags must be a string'],
    });
  });

  it('refuses every value that is not of the declared type, and coerces no JSON', async () => {
    const { post } = await echo(Order);
    const wrong = {
      settings: [[], [{ notify: true }], 'x', 1, null, undefined],
      items: [{}, { 0: order.items[0] }, 'x', '', null],
      title: [123, ['Desk'], { length: 5 }, true, null],
      priority: ['1', 1.5, true, 2 ** 53, null],
      due: [0, '', 'tomorrow', '2023-02-29', '2024-04-31T00:00:00Z', '2024-13-01', '2024-01-01T24:00', '0000-01-01'],
      tags: ['a', null],
    };
    for (const [key, values] of Object.entries(wrong))
      for (const value of values)
        expect([value, pathsOf(await post({ ...order, [key]: value }))]).toEqual([value, [key]]);
    expect(pathsOf(await post({ ...order, items: [[order.items[0]]] }))).toEqual(['items.0']);
    for (const body of ['[]', 'null', '"x"', '1']) expect(pathsOf(await post(body))).toEqual(['body']);
  });

  it('reads ISO dates, in UTC unless they have an offset', async () => {
    const { post } = await echo(Order);
    const due = async (value: string) => (await post({ ...order, due: value })).body.due;
    expect(await due('2024-02-29')).toBe('2024-02-29T00:00:00.000Z');
    expect(await due('2024-02-29T10:30')).toBe('2024-02-29T10:30:00.000Z');
    expect(await due('2024-02-29T10:30:00.123456+02:00')).toBe('2024-02-29T08:30:00.123Z');
  });

  it('lists the required fields for no body and for no content type', async () => {
    const { http, post, url } = await echo(Order);
    const untyped = await fetch(url, { method: 'POST', body: Buffer.from(JSON.stringify(order)) });
    const responses = [await http.post('/'), await post(''), { status: untyped.status, body: await untyped.json() }];
    for (const response of responses) expect(pathsOf(response)).toEqual(['items', 'settings', 'title']);
  });

  it('gives a form and a query the same result as JSON', async () => {
    const { post, form, http } = await echo(Order);
    const json = await post({ ...order, settings: { notify: false }, tags: ['ü 1'], due: '2024-01-02', priority: 7 });
    const text =
      'title=Desk&settings[notify]=false&items[0][sku]=a&items[0][qty]=1&tags=%C3%BC+1&due=2024-01-02&priority=7';
    expect((await form(text).expect(201)).body).toEqual(json.body);
    expect((await http.get(`/?${text}`).expect(200)).body).toEqual(json.body);
  });

  it('keeps the indexes of a form whose rows have gaps', async () => {
    const { form } = await echo(Order);
    const rows = 'title=Desk&settings[notify]=on&items[99999999][sku]=b&items[3][sku]=a&items[3][qty]=1';
    expect(pathsOf(await form(`${rows}&items[99999999][qty]=x`))).toEqual(['items.99999999.qty']);
    expect((await form(`${rows}&items[99999999][qty]=2`)).body.items.map(({ sku }) => sku)).toEqual(['a', 'b']);
  });

  it('finds the type of a union or enum from its rules', async () => {
    enum Level {
      Low = 1,
      High = 2,
    }
    class Filter {
      @IsOptional() @Nullable() @IsInt() page?: number | null;
      @IsOptional() @IsEnum(Level, { each: true }) levels?: Level[];
      @IsOptional() @IsDateString() on?: string;
    }
    const { http } = await echo(Filter);
    await http.get('/?page=2&levels=1&levels=2').expect(200, { page: 2, levels: [1, 2] });
    await http.get('/?page=&levels=').expect(200, { page: null, levels: [] });
    expect(pathsOf(await http.get('/?page=2x&levels[]=3&on=2023-02-30'))).toEqual(['levels.0', 'on', 'page']);
  });
});

describe('absent, null and empty', () => {
  class Profile {
    @IsOptional() @IsString() name?: string;
    @IsOptional() @Nullable() @IsString() note?: string | null;
    @IsOptional() @EmptyToNull() @MinLength(3) bio?: string | null;
    @IsOptional() @IsInt() age?: number;
  }

  it('are three inputs', async () => {
    const { post, form } = await echo(Profile);
    await post({}).expect(201, {});
    await post({ name: '', note: '', bio: ' ' }).expect(201, { name: '', note: '', bio: null });
    await post({ note: null, bio: null }).expect(201, { note: null, bio: null });
    expect(errorsOf(await post({ name: null }))).toEqual({ name: ['name must not be null'] });
    expect(pathsOf(await form('age='))).toEqual(['age']);
  });

  it('does not report success for a body that it could not read', async () => {
    const { http, url, form } = await echo(Profile);
    const untyped = await fetch(url, { method: 'POST', body: Buffer.from('{"name":"a"}') });
    expect(untyped.status).toBe(415);
    await http.post('/').type('text').send('{"name":"a"}').expect(415);
    expect((await form('{"name":"a"}').expect(415)).body.error.message).toContain('The body is JSON');
  });
});

describe('strings', () => {
  class Account {
    @IsOptional() @IsNotEmpty({ message: 'Give a name.' }) name: string;
    @IsOptional() @IsString() password: string;
    @IsOptional() @IsString() currentPassword: string;
    @IsOptional() @NoTrim() code: string;
    @IsOptional() @IsEmail() email: string;
    @IsOptional() @IsObject() extra: Record<string, unknown>;
    @IsOptional() @MaxLength(1, { message: '$value is too long' }) initial: string;
  }

  it('are trimmed, passwords never', async () => {
    const { post } = await echo(Account);
    const kept = { password: ' p ', currentPassword: ' q ', code: '  x\n' };
    await post({ name: '\u00a0李 😀\n', ...kept }).expect(201, { name: '李 😀', ...kept });
    expect(errorsOf(await post({ name: '  ' }))).toEqual({ name: ['Give a name.'] });
  });

  it('may not hold NUL or half a surrogate pair, at any depth', async () => {
    const { post, http } = await echo(Account);
    const response = await post({ name: 'a\0b', email: '\ud800@a.com', extra: { list: ['ok', '\udc00'] } });
    expect(pathsOf(response)).toEqual(['email', 'extra.list.1', 'name']);
    expect(pathsOf(await post({ extra: { 'a\0': 1 } }))).toEqual(['extra']);
    expect(pathsOf(await http.get('/?name=%00'))).toEqual(['name']);
  });

  it('stay text, and short, in a message', async () => {
    const { post } = await echo(Account);
    expect(errorsOf(await post({ initial: "$property $'" }))).toEqual({ initial: ["$property $' is too long"] });
    expect(errorsOf(await post({ initial: 'x'.repeat(9000) })).initial[0].length).toBeLessThan(120);
  });

  it('cannot reach a prototype as keys', async () => {
    const { post, form, seen } = await echo(Account);
    await post('{"__proto__":{"name":"x"},"extra":{"\\u005f_proto__":{"a":1},"constructor":{"prototype":{"a":1}}}}');
    await form('__proto__[name]=x&extra[__proto__][a]=1&extra[constructor][prototype][a]=1&extra[toString]=s');
    expect(seen.map((input) => JSON.stringify(input))).toEqual(['{"extra":{}}', '{"extra":{"toString":"s"}}']);
    expect(seen.map((input) => input.name ?? input.extra.a ?? {}['a'])).toEqual([undefined, undefined]);
  });
});

describe("the libraries' own decorators", () => {
  class Card {
    @MinLength(4) digits: string;
  }
  class Bank {
    @IsString() iban: string;
  }
  const subTypes = [
    { name: 'card', value: Card },
    { name: 'bank', value: Bank },
  ];
  class Payment {
    @IsOptional() @Expose({ name: 'paid_at' }) @Type(() => Date) @IsDate() paidAt?: Date;
    @IsOptional() @Transform(({ value }) => value.toLowerCase()) @IsEmail() email?: string;
    @IsOptional() @Transform(({ value }) => value.split(',')) @IsInt({ each: true }) ids?: number[];
    @IsOptional() @Type(() => Number) @Transform(({ value }) => value * 100) @IsInt() cents?: number;
    @Exclude() @IsString() internal?: string;
    @Allow() anything?: unknown;
    @ValidateIf((payment) => payment.email.endsWith('.org')) @IsString() charity?: string;
    @IsOptional()
    @ValidateNested()
    @Type(() => Object, { discriminator: { property: 'kind', subTypes }, keepDiscriminatorProperty: true })
    method?: Card | Bank;
  }

  it('rename, transform, exclude and choose subclasses', async () => {
    const { http, seen } = await echo(Payment);
    const query = 'paid_at=2024-01-01&email=A@B.COM&ids=1,2&cents=1.5&internal=x&method[kind]=bank&method[iban]=DE';
    await http.get(`/?${query}`).expect(200);
    const method = { kind: 'bank', iban: 'DE' };
    expect(seen[0]).toEqual({ paidAt: new Date('2024-01-01'), email: 'a@b.com', ids: [1, 2], cents: 150, method });
    expect(seen[0].method).toBeInstanceOf(Bank);
  });

  it('answer 422 when a callback trips over input of the wrong type', async () => {
    const { post } = await echo(Payment);
    const response = await post({ email: 5, paid_at: 'x', cents: '5', method: { kind: 'cash' } });
    expect(pathsOf(response)).toEqual(['cents', 'email', 'method.kind', 'paid_at']);
    expect(pathsOf(await post({ email: 'a@b.org' }))).toEqual(['charity']);
  });

  it('do not hide a callback that throws on valid input', async () => {
    const { post, seen } = await echo(Payment, {}, { logging: { level: 'silent' } });
    await post({}).expect(500);
    expect(seen).toEqual([]);
  });
});

describe('mapped types', () => {
  it('PartialType keeps the rules, refuses null and applies no defaults', async () => {
    class PatchOrder extends PartialType(Order) {}
    const { post, seen } = await echo(PatchOrder);
    await post({}).expect(201);
    expect(Object.keys(seen[0])).toEqual([]);
    expect(pathsOf(await post({ title: null, items: [{ sku: 'a' }] }))).toEqual(['items.0.qty', 'title']);
    expect(pathsOf(await post({ title: 'x' }))).toEqual(['title']);
  });

  it('PickType and OmitType keep the rules of the fields that they keep', async () => {
    class Rename extends PickType(Order, ['title']) {
      @MaxLength(5) declare title: string;
    }
    const picked = await echo(Rename);
    await picked.post({ ...order, priority: 1 }).expect(201, { title: 'Desk' });
    for (const title of ['x', 'too long']) expect(pathsOf(await picked.post({ title }))).toEqual(['title']);
    const omitted = await echo(OmitType(Order, ['items', 'settings']));
    await omitted.post(order).expect(201, { title: 'Desk', priority: 3 });
  });
});

describe('options', () => {
  it('refuse unknown properties at any depth, but never _token and _method', async () => {
    const { post } = await echo(Order, { imports: [ValidationModule.forRoot({ unknownProperties: 'refuse' })] });
    await post({ ...order, _token: 't', _method: 'PUT' }).expect(201, { ...order, priority: 3 });
    const response = await post({ ...order, isAdmin: true, settings: { notify: true, x: 1 } });
    expect(errorsOf(response)).toEqual({ isAdmin: ['isAdmin is not allowed'], 'settings.x': ['x is not allowed'] });
  });

  it('replace default messages and switch trimming off', async () => {
    const useFactory = () => ({ trim: false, messages: { required: '$property fehlt' } });
    const { post } = await echo(Item, { imports: [ValidationModule.forRootAsync({ useFactory })] });
    await post({ sku: ' a ', qty: 1 }).expect(201, { sku: ' a ', qty: 1 });
    expect(errorsOf(await post({ qty: 1 }))).toEqual({ sku: ['sku fehlt'] });
  });

  it('bound the number of errors', async () => {
    const { post } = await echo(Order);
    for (const item of [{}, 1])
      expect(pathsOf(await post({ ...order, items: Array(900).fill(item) }))).toHaveLength(100);
  });
});

describe('Validator', () => {
  it('validates data that is not a request, from strings if asked', async () => {
    const validator = await (await boot({})).make(Validator);
    expect(await validator.validate(Item, { sku: 'a', qty: '2' }, { fromStrings: true })).toEqual({ sku: 'a', qty: 2 });
    await expect(validator.validate(Item, { sku: 'a', qty: '2' })).rejects.toMatchObject({
      failures: [{ path: 'qty', field: 'qty', rule: 'isInt' }],
    });
  });

  it('refuses data that contains itself', async () => {
    class Tree {
      @IsOptional() @Type(() => Tree) child?: object;
    }
    const loop: Tree = {};
    loop.child = loop;
    const validator = await (await boot({})).make(Validator);
    await expect(validator.validate(Tree, loop)).rejects.toMatchObject({ failures: [{ rule: 'depth' }] });
  });

  it('gives clean typed data or a ValidationException for any JSON', async () => {
    const validator = await (await boot({})).make(Validator);
    const key = fc.constantFrom('title', 'settings', 'items', 'due', 'tags', 'note', 'priority', 'isAdmin');
    const property = fc.asyncProperty(key, fc.jsonValue(), async (name, value) => {
      const result = await validator.validate(Order, { ...order, [name]: value }).catch((error) => error);
      if (result instanceof ValidationException) return;
      expect([typeof result.title, typeof result.settings.notify, result.isAdmin]).toEqual([
        'string',
        'boolean',
        undefined,
      ]);
      expect(Number.isInteger(result.priority) && result.items.every((item) => item instanceof Item)).toBe(true);
    });
    await fc.assert(property, { seed: 3, numRuns: 400 });
  });
});

it('describes a class for API documents', () => {
  const fields = Object.fromEntries(describeClass(Order).map((field) => [field.name, field]));
  expect(fields.title).toMatchObject({
    shape: { kind: 'string' },
    required: true,
    rules: [{ name: 'minLength', constraints: [3] }],
  });
  expect(fields.items.shape).toEqual({ kind: 'array', items: { kind: 'class', type: Item } });
  expect(fields.note).toMatchObject({ shape: { kind: 'string' }, required: false, nullable: true });
  expect(fields.priority).toMatchObject({ shape: { kind: 'integer' }, required: false, default: 3 });
});
