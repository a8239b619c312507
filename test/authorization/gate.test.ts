import { describe, expect, it } from '@jest/globals';
import {
  AccessDecided,
  allow,
  AllowGuest,
  AuthorizationModule,
  deny,
  denyWithStatus,
  Gate,
  Global,
  Injectable,
  Module,
  OnEvent,
  PERMISSION_SOURCE,
  Policy,
  where,
  WithAbilities,
} from 'postern';
import { boot, captureLogs } from '../support/app.js';
import { admin, author, draft, Post, PostPolicy, published, stranger, User } from './fixtures.js';

const postGate = () => new Gate().policy(Post, PostPolicy);

describe('a gate without an application', () => {
  it('answers in every form', async () => {
    const gate = postGate().forUser(author);
    expect(await gate.allows('update', draft)).toBe(true);
    expect(await gate.denies('delete', draft)).toBe(true);
    expect(await gate.check(['view', 'update'], draft)).toBe(true);
    expect(await gate.check(['view', 'delete'], draft)).toBe(false);
    expect(await gate.any(['delete', 'view'], draft)).toBe(true);
    expect(await gate.none(['delete', 'force-delete'], draft)).toBe(true);
    expect(await gate.none(['delete', 'view'], draft)).toBe(false);
    expect(await gate.forUser(admin).allows('force-delete', draft)).toBe(true);
    expect(await gate.forUser(stranger).inspect('update', draft)).toMatchObject({
      allowed: false,
      code: 'E_NOT_AUTHOR',
    });
    expect(await gate.authorize('update', draft)).toBe(allow());
    await expect(gate.authorize('delete', draft)).rejects.toMatchObject({ status: 403 });
    await expect(postGate().authorize('delete', draft)).rejects.toMatchObject({ status: 401 });
  });

  it('passes context to async callbacks, and drops the class that chose the policy', async () => {
    class Quota {
      async create(_user: User, used: number, limit: number) {
        return used < limit;
      }
    }
    const gate = new Gate().policy(Post, Quota).define('sum', async (_user, a: number, b: number) => a + b === 3);
    expect(await gate.forUser(author).allows('create', Post, 1, 2)).toBe(true);
    expect(await gate.forUser(author).allows('create', Post, 2, 2)).toBe(false);
    expect(await gate.forUser(author).allows('sum', 1, 2)).toBe(true);
  });

  it.each([[[Post]], [[Post, { userId: 1 }]]])(
    'does not let a class or its context stand in for a record',
    async (args) => {
      await expect(
        postGate()
          .forUser(author)
          .allows('update', ...args),
      ).rejects.toThrow(/E_ABILITY_NEEDS_RECORD: PostPolicy.update/);
      await expect(
        postGate()
          .forUser(author)
          .allows('view', ...args),
      ).rejects.toThrow('E_ABILITY_NEEDS_RECORD');
    },
  );

  it("uses the nearest ancestor's policy, whatever a record says its constructor is", async () => {
    class Article extends Post {}
    class Notice extends Article {}
    class ArticlePolicy {
      update() {
        return false;
      }
    }
    expect(await postGate().forUser(author).allows('update', new Notice(1, 1))).toBe(true);
    const gate = postGate().policy(Article, ArticlePolicy);
    expect(await gate.forUser(author).allows('update', Object.assign(new Notice(1, 1), { constructor: Post }))).toBe(
      false,
    );
    expect(await gate.policyFor(Notice)).toBeInstanceOf(ArticlePolicy);
    expect(await gate.policyFor(author)).toBeUndefined();
  });

  it('runs before hooks until one answers, and every after hook', async () => {
    const calls = [];
    const gate = postGate()
      .before((_user, ability, args) => void calls.push(['first', ability, args]))
      .before(async () => false)
      .before(() => void calls.push('never'))
      .after((_user, _ability, result) => (calls.push(result), true))
      .after((_user, _ability, result) => (calls.push(result), true));
    expect(await gate.forUser(author).allows('update', draft)).toBe(false);
    expect(calls).toEqual([['first', 'update', [draft]], false, false]);
  });

  it('lets an after hook fill in a missing answer only', async () => {
    const gate = postGate()
      .after((_user, ability) => ability !== 'update')
      .after(() => false);
    expect(await gate.forUser(author).allows('unknown')).toBe(true);
    expect(await gate.forUser(author).allows('update', draft)).toBe(true);
    expect(await gate.forUser(author).allows('delete', draft)).toBe(false);
  });

  it("runs a policy's before only for its methods, and does not fall through when one abstains", async () => {
    class Careful {
      before(user: User) {
        return user.admin || null;
      }
      update() {}
    }
    const gate = new Gate()
      .policy(Post, Careful)
      .define('update', () => true)
      .define('share', (user: User) => !user.admin);
    expect(await gate.forUser(admin).allows('update', draft)).toBe(true);
    expect(await gate.forUser(author).allows('update', draft)).toBe(false);
    expect(await gate.forUser(admin).allows('share', draft)).toBe(false);
    expect(await gate.forUser(author).allows('share', draft)).toBe(true);
    for (const name of ['before', 'constructor', 'toString', '__proto__', 'hasOwnProperty', 'to-string'])
      expect(await gate.forUser(admin).allows(name, draft)).toBe(false);
  });

  it('skips callbacks for a guest unless they opted in', async () => {
    class Open {
      before() {
        return true;
      }
      @AllowGuest() view(user: null) {
        return user === null && allow('method');
      }
      update() {
        return true;
      }
    }
    class Override extends Open {
      view() {
        return allow();
      }
    }
    const gate = new Gate()
      .policy(Post, Open)
      .before(() => true)
      .after(() => true);
    gate.define('closed', () => true).define('open', () => true, { guests: true });
    expect((await gate.inspect('view', draft)).message).toBe('method');
    expect(await gate.any(['update', 'closed'], draft)).toBe(false);
    expect(await gate.forUser(undefined).allows('open')).toBe(true);
    expect(await new Gate().policy(Post, Override).allows('view', draft)).toBe(false);
    expect(await new Gate().before(() => true, { guests: true }).allows('any')).toBe(true);
    expect(await new Gate().after(() => true, { guests: true }).allows('any')).toBe(true);
  });

  it('denies on a falsy answer, and names the callback that gives any other non-answer', async () => {
    const gate = new Gate({ defaultDenial: 'No.' }).define('echo', (_user, value: boolean) => value).forUser(author);
    for (const value of [false, 0, '', NaN, null, undefined])
      expect(await gate.inspect('echo', value)).toMatchObject({ denied: true, message: 'No.' });
    for (const value of [1, 'yes', [], { allowed: true }])
      await expect(gate.allows('echo', value)).rejects.toThrow("E_INVALID_DECISION: The ability 'echo'");
  });

  it('refuses mistaken calls', async () => {
    const gate = postGate();
    for (const form of ['allows', 'denies', 'check', 'any', 'none'])
      await expect(gate[form]([])).rejects.toThrow('E_INVALID_ABILITY');
    expect(() => gate.forUser(Promise.resolve(null))).toThrow('E_INVALID_USER');
    expect(() => gate.define('before', () => true)).toThrow('E_INVALID_ABILITY');
    expect(() => denyWithStatus(200)).toThrow('E_INVALID_DECISION');
    expect(() => new Gate({ defaultDenial: allow() })).toThrow('E_INVALID_DECISION');
    class Arrows {
      update = () => false;
    }
    const passedOver = new Gate().policy(Post, Arrows).define('update', () => true);
    await expect(passedOver.forUser(author).allows('update', draft)).rejects.toThrow('Arrows.update is a property');
  });

  it('throws from allowIf and denyIf without asking the hooks', async () => {
    const gate = new Gate().before(() => true, { guests: true });
    const user = gate.forUser(author);
    expect((await user.allowIf(async ({ id }: User) => id === 1)).allowed).toBe(true);
    expect((await user.denyIf(false)).allowed).toBe(true);
    await expect(user.allowIf(false, 'Nope.', 'E_NOPE')).rejects.toMatchObject({
      status: 403,
      message: 'Nope.',
      code: 'E_NOPE',
    });
    await expect(user.allowIf(Promise.resolve(false))).rejects.toMatchObject({ status: 403 });
    await expect(user.denyIf(() => true)).rejects.toMatchObject({ status: 403 });
    await expect(user.allowIf(denyWithStatus(423))).rejects.toMatchObject({ status: 423 });
    await expect(user.denyIf('banned' as never)).rejects.toThrow('E_INVALID_DECISION');
    await expect(gate.denyIf(() => false)).rejects.toMatchObject({ status: 401 });
  });

  it('explains each step', async () => {
    const gate = postGate()
      .before(function superAdmin() {}, { guests: true })
      .after(() => true);
    expect(await gate.explain('view', draft)).toEqual({
      ability: 'view',
      entity: 'Post',
      allowed: false,
      steps: [
        { kind: 'before', name: 'before hook superAdmin', outcome: 'abstained' },
        { kind: 'policy', name: 'PostPolicy.view', outcome: 'conditional' },
        { kind: 'condition', name: 'published = true', outcome: 'denied' },
        { kind: 'after', name: 'after hook 1', outcome: 'skipped' },
      ],
    });
  });

  it('maps the abilities of a record, a class and a list', async () => {
    const gate = postGate().forUser(stranger);
    expect(await gate.abilities(published)).toEqual({ view: true, update: false, delete: false, forceDelete: false });
    expect(await gate.abilities(Post)).toEqual({ viewAny: true, create: false });
    expect(await gate.abilities([published, draft], ['view'])).toEqual([{ view: true }, { view: false }]);
  });
});

describe("an application's gate", () => {
  @Injectable()
  class Rota {
    onDuty = 2;
  }

  it('builds policies and ability classes on first use, with their dependencies', async () => {
    const built = [];
    @Policy(() => Post)
    class Duty {
      constructor(private readonly rota: Rota) {
        built.push(this);
      }
      update(user: User) {
        return user.id === this.rota.onDuty;
      }
    }
    @Injectable()
    class Reports {
      constructor(private readonly rota: Rota) {}
      read(user: User) {
        return user.id === this.rota.onDuty;
      }
    }
    const app = await boot({ providers: [Rota, Duty] });
    const gate = (await app.make(Gate)).define('read-reports', [Reports, 'read']);
    expect(built).toEqual([]);
    expect(await gate.forUser(stranger).check(['update', 'read-reports'], draft)).toBe(true);
    expect(await gate.forUser(author).any(['update', 'read-reports'], draft)).toBe(false);
    expect(built).toEqual([await app.make(Duty)]);
  });

  it('finds a policy by name, by a guesser, and through a replacement', async () => {
    class UserPolicy {
      view() {
        return deny('by name');
      }
    }
    class UserRules {
      view() {
        return deny('guessed');
      }
    }
    class Stricter {
      view() {
        return deny('replaced');
      }
    }
    const said = async (metadata, subject: object, options = {}) =>
      (await (await (await boot(metadata, options)).make(Gate)).forUser(author).inspect('view', subject)).message;
    const providers = [UserPolicy, UserRules];
    const imports = [AuthorizationModule.forRoot({ guessPolicy: (entity) => `${entity.name}Rules` })];
    expect(await said({ providers }, author)).toBe('by name');
    expect(await said({ providers, imports }, author)).toBe('guessed');
    expect(
      await said({ providers: [PostPolicy] }, draft, { overrides: [{ provide: PostPolicy, useClass: Stricter }] }),
    ).toBe('replaced');
  });

  it('finds a policy that a factory or a value provides', async () => {
    const update = () => deny('provided');
    for (const provider of [{ useFactory: async () => ({ update }) }, { useValue: { update } }]) {
      const gate = await (await boot({ providers: [{ provide: PostPolicy, ...provider }] })).make(Gate);
      expect((await gate.forUser(author).inspect('update', draft)).message).toBe('provided');
    }
  });

  it('takes the user from the context, and gives users can() and cannot()', async () => {
    class Member extends WithAbilities(User) {}
    const app = await boot({ providers: [PostPolicy] });
    const gate = await app.make(Gate);
    const as = (user: User) => app.runInContext((context) => ((context.user = user), gate.allows('update', draft)));
    expect(await Promise.all([as(author), as(stranger)])).toEqual([true, false]);
    expect(await new Member(1).can('update', draft)).toBe(true);
    expect(await new Member(2).cannot('update', draft)).toBe(true);
    const other = await boot({});
    expect(await other.runInContext(() => new Member(1).canAny(['view', 'update'], draft))).toBe(false);
  });

  it('asks stored permissions last, and names the role', async () => {
    const source = { grantOf: async (user: User) => (user === stranger ? { role: 'editor' } : undefined) };
    @Global()
    @Module({ providers: [{ provide: PERMISSION_SOURCE, useValue: source }], exports: [PERMISSION_SOURCE] })
    class Stored {}
    const gate = (await (await boot({ imports: [Stored], providers: [PostPolicy] })).make(Gate)).define(
      'export',
      () => null,
    );
    const editor = gate.forUser(stranger);
    expect((await editor.explain('posts.publish')).steps).toEqual([
      { kind: 'permission', name: 'posts.publish', outcome: 'allowed', role: 'editor' },
    ]);
    expect(await editor.any(['update', 'export'], draft)).toBe(false);
    for (const stray of [null, { ...draft }, Promise.resolve(draft), [draft], '2'])
      expect(await editor.allows('update', stray)).toBe(false);
    expect(await editor.allows('posts.publish', { reason: 'any' })).toBe(true);
    expect(await gate.forUser(author).allows('posts.publish')).toBe(false);
  });

  it('announces each decision, and keeps it when a listener fails', async () => {
    const heard = [];
    class Audit {
      @OnEvent(AccessDecided)
      record(event: AccessDecided) {
        heard.push(event);
        throw new Error('disk full');
      }
    }
    const { entries, logging } = captureLogs();
    const gate = await (await boot({ providers: [PostPolicy, Audit] }, { logging })).make(Gate);
    gate.define('own', (user: User) => where<Post>({ userId: user.id }));
    expect(await gate.forUser(author).allows('own', draft)).toBe(true);
    expect(heard).toMatchObject([
      { user: author, ability: 'own', subject: draft, allowed: true, steps: [{ kind: 'gate' }, { kind: 'condition' }] },
    ]);
    expect(entries).toMatchObject([{ level: 'error', err: { message: 'disk full' } }]);
  });
});
