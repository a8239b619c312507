import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { Controller, deny, Environment, Gate, Get, Hasher, Injectable, Module, Policy } from 'postern';
import { Broadcaster, BroadcastModule, publicChannel } from 'postern/broadcast';
import { Cache, CacheModule } from 'postern/cache';
import { Mailable, Mailer, MailModule } from 'postern/mail';
import { Job, Queue, QueueModule, QueueWorker } from 'postern/queue';
import { Every, ScheduleModule } from 'postern/schedule';
import { localDisk, Storage, StorageModule } from 'postern/storage';
import { assertCan, assertCannot } from 'postern/testing';
import { Throttle } from 'postern/throttle';
import { h, view, ViewsModule } from 'postern/views';
import { databasesContract } from './databases.contract.js';
import { testApp } from './setup.js';

databasesContract('sqlite');

describe('createTestApp', () => {
  @Injectable()
  class Greeter {
    greeting = 'real';
  }
  @Controller()
  class HomeController {
    constructor(private readonly greeter: Greeter) {}
    @Get() home() {
      return this.greeter.greeting;
    }
  }
  const metadata = { controllers: [HomeController], providers: [Greeter] };
  @Module(metadata)
  class AppModule {}

  it.each([AppModule, { module: AppModule }, metadata])('overrides the providers of root %#', async (root) => {
    const app = await testApp(root, { overrides: [{ provide: Greeter, useValue: { greeting: 'fake' } }] });
    await app.client().get('/').expect(200, 'fake');
    await (await testApp(root)).client().get('/').expect(200, 'real');
  });

  it('hashes cheaply, unless told not to or the application has its own hasher', async () => {
    const hashOf = async (root, options?) => (await (await testApp(root, options)).make(Hasher)).hash('secret');
    expect(await hashOf({})).toContain('m=8,t=1');
    expect(await hashOf({}, { cheapHashing: false })).toContain('m=19456,t=2');
    expect(await hashOf({ providers: [{ provide: Hasher, useValue: { hash: () => 'own' } }] })).toBe('own');
  });

  it("reads .env.test, and neither .env nor the shell's REDIS_URL", async () => {
    const [before, directory] = [{ cwd: process.cwd(), env: process.env }, mkdtempSync(join(tmpdir(), 'postern-'))];
    writeFileSync(join(directory, '.env'), 'REAL=1');
    writeFileSync(join(directory, '.env.test'), 'TEST=1');
    process.chdir(directory);
    process.env = { ...before.env, REDIS_URL: 'redis://127.0.0.1/9', NODE_ENV: 'development' };
    try {
      const environment = await (await testApp({})).make(Environment);
      const values = ['REAL', 'TEST', 'REDIS_URL', 'NODE_ENV'].map((name) => environment.get(name));
      expect(values).toEqual([undefined, '1', undefined, 'test']);
    } finally {
      process.chdir(before.cwd);
      process.env = before.env;
      rmSync(directory, { recursive: true });
    }
  });
});

describe('fakes', () => {
  const ran: string[] = [];
  const Home = () => h('p', null, 'Home');
  class Welcome extends Mailable {
    build() {
      return { to: 'ada@example.com', subject: 'Welcome', text: 'Hello' };
    }
  }
  @Job('count')
  class Count {
    handle(_payload: { n: number }) {
      ran.push('job');
    }
  }
  @Controller()
  class HomeController {
    @Get() @Throttle(1, '1m') home() {
      return view(Home);
    }
  }
  @Injectable()
  class Tasks {
    @Every('1h') sweep() {
      ran.push('task');
    }
  }
  const root = {
    imports: [
      BroadcastModule.forRoot({ channels: [publicChannel('news')] }),
      CacheModule.forRoot(),
      MailModule.forRoot({ from: 'app@example.com' }),
      QueueModule.forRoot({ workInServer: true }),
      ScheduleModule.forRoot(),
      StorageModule.forRoot({ disks: { local: localDisk({ root: join(tmpdir(), 'postern-never-written') }) } }),
      ViewsModule.forRoot(),
    ],
    controllers: [HomeController],
    providers: [Count, Tasks],
  };

  it('stand in for every service', async () => {
    const app = await testApp(root, { fakes: true });
    const { broadcast, cache, mail, queue, rateLimiter, schedule, storage, views } = app.fakes;
    await (await app.make(Queue)).dispatch(Count, { n: 1 });
    queue.assertDispatched(Count, ({ n }) => n === 1);
    await (await app.make(Broadcaster)).broadcast('news', 'posted', {});
    broadcast.assertSent('news', 'posted');
    expect(await app.make(Cache)).toBe(cache);
    await (await app.make(Mailer)).send(new Welcome());
    mail.assertSent(Welcome);
    await (await app.make(Storage)).disk().put('a.txt', 'text');
    storage.assertExists('a.txt');
    await app.client().get('/').expect(200);
    await app.client().get('/').expect(200);
    views.assertRendered(Home);
    rateLimiter.refuse();
    await app.client().get('/').expect(429);

    expect(ran).toEqual([]);
    await (await app.make(QueueWorker)).drain();
    await schedule.travel('1h');
    expect(ran).toEqual(['job', 'task']);
  });

  it('cannot be read while the real service runs, nor misspelt', async () => {
    const app = await testApp(root, { fakes: ['mail'] });
    app.fakes.mail.assertNothingSent();
    expect(() => app.fakes.queue).toThrow(/E_NOT_FAKED.*fakes: \['queue'\]/);
    await expect(testApp(root, { fakes: ['mails' as never] })).rejects.toThrow(/E_UNKNOWN_FAKE.*mail/);
  });
});

describe('policy assertions', () => {
  class Note {
    constructor(readonly userId: number) {}
  }
  @Policy(Note)
  class NotePolicy {
    update(user: { id: number }, note: Note) {
      return note.userId === user.id || deny('Only its author can edit it.');
    }
  }
  const [author, stranger, note] = [{ id: 1 }, { id: 2 }, new Note(1)];

  it("pass, or fail with the gate's explanation", async () => {
    const app = await testApp({ providers: [NotePolicy] });
    await app.assertCan(author, 'update', note);
    expect((await app.assertCannot(stranger, 'update', note)).message).toBe('Only its author can edit it.');
    await expect(app.assertCan(stranger, 'update', note)).rejects.toThrow(
      "Expected the user to be allowed 'update' on Note, but the gate denied it: Only its author can edit it.\n  1. policy NotePolicy.update: denied",
    );
    await expect(app.assertCannot(author, 'update', note)).rejects.toThrow(/NotePolicy.update: allowed/);
    await expect(app.assertCan(null, 'update', note)).rejects.toThrow(/a guest[^]*skipped/);
  });

  it('work on a gate with no application', async () => {
    const gate = new Gate().policy(Note, NotePolicy);
    await assertCan(gate, author, 'update', note);
    await expect(assertCannot(gate, author, 'update', note)).rejects.toMatchObject({ name: 'AssertionError' });
  });
});
