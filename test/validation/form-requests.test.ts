import { describe, expect, it } from '@jest/globals';
import {
  IsInt,
  IsOptional,
  IsString,
  MinLength,
  Validate,
  ValidatorConstraint,
  registerDecorator,
} from 'class-validator';
import {
  After,
  Before,
  Body,
  Confirmed,
  Controller,
  createRouteDecorator,
  Distinct,
  FormRequest,
  Inject,
  Injectable,
  Nullable,
  PartialType,
  Post,
  ProhibitedUnless,
  Query,
  RequiredIf,
  Validator,
  type AfterScope,
  type RuleArguments,
  type ValidationRule,
  type ValidationScope,
} from 'postern';
import { serve } from '../support/app.js';
import { echo, errorsOf, pathsOf } from './echo.js';

interface Member {
  name: string;
}

@Injectable()
class Words {
  readonly banned = ['spam'];
}

const Identify = () =>
  createRouteDecorator((route) =>
    route.addStep('authentication', (context) => {
      const name = context.request.get('x-user');
      context.user = name ? { name } : null;
    }),
  );

@Injectable()
class StoreNote extends FormRequest<Member> {
  @MinLength(3) title: string;
  @IsString() slug: string;
  @Inject() private readonly more: Words;

  constructor(private readonly words: Words) {
    super();
  }

  async authorize({ user }: ValidationScope<Member>) {
    return user?.name === 'truthy' ? ('yes' as never) : user !== null && !this.words.banned.includes(user.name);
  }

  prepare(input: Record<string, unknown>, { user }: ValidationScope<Member>) {
    if (typeof input.title === 'string') input.slug = `${user.name}-${input.title.toLowerCase()}`;
  }

  after({ fail }: AfterScope<Member>) {
    if (this.more.banned.includes(this.title.toLowerCase())) fail('title', 'Choose another title.', 'banned');
  }
}

class PatchNote extends PartialType(StoreNote) {
  after() {}
}

@Controller('notes')
@Identify()
class NoteController {
  @Post() store(@Query('draft') _draft: boolean, @Body() input: StoreNote) {
    return { ...input };
  }
  @Post('patch') patch(@Body() input: PatchNote) {
    return input;
  }
}

describe('FormRequest', () => {
  const start = async () => {
    const served = await serve({ controllers: [NoteController], providers: [Words] });
    return {
      ...served,
      send: (user: string, body: object, path = '/notes') => served.http.post(path).set('x-user', user).send(body),
    };
  };

  it('answers 403 before any 422 of the route, and only true allows', async () => {
    const { send } = await start();
    for (const user of ['', 'spam', 'truthy']) await send(user, { title: 1 }, '/notes?draft=maybe').expect(403);
    expect(pathsOf(await send('ann', { title: 'Hello' }, '/notes?draft=maybe'))).toEqual(['draft']);
  });

  it('prepares before the rules, and carries only its fields', async () => {
    const { send } = await start();
    await send('ann', { title: 'Hello' }).expect(201, { title: 'Hello', slug: 'ann-hello' });
  });

  it('runs after() once the rules have passed', async () => {
    const { send } = await start();
    expect(errorsOf(await send('ann', { title: 'Spam' }))).toEqual({ title: ['Choose another title.'] });
    expect(pathsOf(await send('ann', { title: 5 }))).toEqual(['slug', 'title']);
    expect(pathsOf(await send('ann', []))).toEqual(['body']);
  });

  it('lets no input replace a hook or a service', async () => {
    const { send } = await start();
    const body = { title: 'Spam', after: null, prepare: null, more: { banned: [] }, words: 1, constructor: 1 };
    expect(pathsOf(await send('ann', body))).toEqual(['title']);
  });

  it('is built anew for each request', async () => {
    const { send } = await start();
    const names = ['ann', 'bob', 'cy', 'di'];
    const responses = await Promise.all(names.map((name) => send(name, { title: `by${name}` })));
    expect(responses.map(({ body }) => body.slug)).toEqual(names.map((name) => `${name}-by${name}`));
  });

  it('keeps its hooks and services through PartialType', async () => {
    const { send } = await start();
    await send('spam', {}, '/notes/patch').expect(403);
    await send('ann', {}, '/notes/patch').expect(201, {});
  });

  it('stops the boot when a service is missing', async () => {
    await expect(serve({ controllers: [NoteController] })).rejects.toThrow(/StoreNote \(argument 1\)/);
  });
});

describe('custom rules', () => {
  const judged = [];

  @ValidatorConstraint({ name: 'polite' })
  class Polite implements ValidationRule {
    constructor(private readonly words: Words) {}

    async validate(value: string, { request }: RuleArguments) {
      judged.push(value);
      return request?.get('x-trusted') === '1' || !this.words.banned.includes(value);
    }

    defaultMessage() {
      return '$property may not be $value';
    }
  }

  const IsEven = () => (target: object, propertyName: string) =>
    registerDecorator({
      target: target.constructor,
      propertyName,
      validator: { validate: async (value) => value % 2 === 0 },
    });

  class Tags {
    @MinLength(2, { each: true }) @Validate(Polite, { each: true }) tags: string[];
    @IsOptional() @IsEven() count?: number;
  }

  it('get services and the request', async () => {
    const { post } = await echo(Tags, { providers: [Words] });
    expect(errorsOf(await post({ tags: ['ok', 'spam'] }))).toEqual({ 'tags.1': ['tags may not be spam'] });
    await post({ tags: ['spam'] })
      .set('x-trusted', '1')
      .expect(201);
  });

  it('see only values that passed the other rules', async () => {
    const { post } = await echo(Tags, { providers: [Words] });
    judged.length = 0;
    for (const tags of [['x'], [{}], 'spam']) await post({ tags }).expect(422);
    expect(judged).toEqual([]);
  });

  it('are awaited when they are inline and asynchronous', async () => {
    const { post } = await echo(Tags, { providers: [Words] });
    expect(errorsOf(await post({ tags: [], count: 1 }))).toEqual({ count: ['count is invalid'] });
    await post({ tags: [], count: 2 }).expect(201);
  });

  it('get services in the Validator too', async () => {
    const { app } = await serve({ providers: [Words] });
    await expect((await app.make(Validator)).validate(Tags, { tags: ['spam'] })).rejects.toMatchObject({
      failures: [{ path: 'tags.0', field: 'tags', rule: 'polite' }],
    });
  });
});

describe('rules', () => {
  it('Confirmed compares with the repeated field, which the handler never sees', async () => {
    class Reset {
      @Confirmed() password: string;
      @IsOptional() @Confirmed({ field: 'again', message: 'Type it twice.' }) email?: string;
    }
    const { post } = await echo(Reset);
    await post({ password: 'a ', password_confirmation: 'a ' }).expect(201, { password: 'a ' });
    await post({ password: 'a', passwordConfirmation: 'a', email: 'e ', again: 'e' }).expect(201);
    for (const password_confirmation of ['a ', undefined, ['a']])
      expect(pathsOf(await post({ password: 'a', password_confirmation }))).toEqual(['password']);
    expect(errorsOf(await post({ password: 'a', passwordConfirmation: 'a', email: 'e' }))).toEqual({
      email: ['Type it twice.'],
    });
  });

  it('Distinct compares values, objects or one of their properties', async () => {
    class Lists {
      @IsOptional() @Distinct({ ignoreCase: true }) tags?: string[];
      @IsOptional() @Distinct() values?: unknown[];
      @IsOptional() @Distinct({ by: 'id' }) rows?: object[];
    }
    const { post } = await echo(Lists);
    await post({ tags: ['a', 'b'], values: [1, '1', [1, 2], [2, 1]], rows: [{ id: 1 }, { id: 2 }] }).expect(201);
    const repeated = {
      tags: ['a', ' A'],
      values: [
        { a: 1, b: 2 },
        { b: 2, a: 1 },
      ],
      rows: [{ id: 1, n: 1 }, { id: 1 }],
    };
    expect(pathsOf(await post(repeated))).toEqual(['rows', 'tags', 'values']);
  });

  it('RequiredIf and ProhibitedUnless follow another field or a function', async () => {
    class Customer {
      @IsString() kind: string;
      @IsOptional() @IsInt() staff?: number;
      @RequiredIf('kind', ['company', 'charity']) @Nullable() @IsString() vat?: string | null;
      @ProhibitedUnless((customer: Customer) => customer.staff > 10) @IsString() union?: string;
    }
    const { post, form } = await echo(Customer);
    await post({ kind: 'person' }).expect(201);
    await post({ kind: 'company', vat: 'DE1' }).expect(201);
    for (const vat of [undefined, null, ''])
      expect(errorsOf(await post({ kind: 'company', vat }))).toEqual({ vat: ['vat is required'] });
    expect(errorsOf(await post({ kind: 'person', union: 'x' }))).toEqual({ union: ['union is not allowed'] });
    await post({ kind: 'person', union: null }).expect(201, { kind: 'person' });
    await form('kind=person&staff=11&union=x').expect(201, { kind: 'person', staff: 11, union: 'x' });
  });

  it('Before and After compare with a date, the present or another field', async () => {
    class Stay {
      @IsOptional() @After('2020-01-01', { orEqual: true }) from?: Date;
      @IsOptional() @After('from') to?: Date;
      @IsOptional() @Before('now') born?: string;
    }
    const { post } = await echo(Stay);
    await post({ from: '2020-01-01', to: '2020-01-02', born: '1990-01-01' }).expect(201);
    await post({ to: '2020-01-02' }).expect(201);
    expect(errorsOf(await post({ from: '2019-12-31', to: '2019-12-31', born: '9000-01-01' }))).toEqual({
      from: ['from must be a date after or equal to 2020-01-01'],
      to: ['to must be a date after from'],
      born: ['born must be a date before now'],
    });
    expect(pathsOf(await post({ born: 'long ago' }))).toEqual(['born']);
  });
});
