import { describe, expect, it } from '@jest/globals';
import { Injectable } from 'postern';
import { InjectRepository, Transactional } from 'postern/database';
import { AfterInsert, BaseEntity, Column, Entity, PrimaryGeneratedColumn, type Repository } from 'typeorm';
import { captureLogs, latch } from '../support/app.js';
import { tick, times, useDatabase, type Extras, type Kind } from './setup.js';

let onInsert: ((note: Note) => unknown) | undefined;

@Entity()
class Note extends BaseEntity {
  @PrimaryGeneratedColumn() id: number;
  @Column({ unique: true }) text: string;
  @Column({ default: 0 }) count: number;
  @AfterInsert() inserted() {
    return onInsert?.(this);
  }
}

@Injectable()
class Notes {
  constructor(@InjectRepository(Note) readonly notes: Repository<Note>) {}

  @Transactional()
  async add(...texts: string[]) {
    for (const text of texts) await this.notes.save({ text });
    return texts.length;
  }
}

const fail = () => Promise.reject(new Error('failed'));

export function transactionsContract(kind: Kind) {
  describe(`transactions on ${kind}`, () => {
    const database = useDatabase(kind, [Note]);
    const start = async (extras?: Extras) => {
      onInsert = undefined;
      const started = await database.start({ providers: [Notes], ...extras });
      const service = await started.app.make(Notes);
      const { notes } = service;
      const texts = async () => (await notes.find()).map((note) => note.text).sort();
      return { ...started, service, notes, texts, add: (text: string) => notes.save({ text }) };
    };

    it('commits a @Transactional method that returns, and rolls back one that throws', async () => {
      const { service, texts } = await start();
      expect(await service.add('a', 'b')).toBe(2);
      await expect(service.add('c', 'a')).rejects.toThrow();
      expect(await texts()).toEqual(['a', 'b']);
    });

    it('reaches query builders, raw queries, kept managers and active records', async () => {
      const { db, notes, texts } = await start();
      const [manager, source] = [await db.manager(), await db.connection()];
      const builtBefore = notes.createQueryBuilder().insert().values({ text: 'builder' });
      const attempt = db.transaction(async () => {
        await builtBefore.execute();
        await source.query("INSERT INTO note (text) VALUES ('raw')");
        await manager.insert(Note, { text: 'manager' });
        await Note.create({ text: 'active' }).save();
        expect([await Note.count(), db.inTransaction()]).toEqual([4, true]);
        await fail();
      });
      await expect(attempt).rejects.toThrow('failed');
      expect([await texts(), db.inTransaction()]).toEqual([[], false]);
    });

    it.each(['db.transaction', 'dataSource.transaction', 'a query runner'])(
      'keeps an insert made while %s rolls back',
      async (way) => {
        const { db, notes, texts } = await start();
        const source = await db.connection();
        const [inside, finish] = [latch(), latch()];
        const work = async (manager) => {
          await manager.save(Note, { text: 'undone' });
          inside.open();
          await finish.opened.then(fail);
        };
        const manually = async () => {
          const runner = source.createQueryRunner();
          await runner.startTransaction();
          await work(runner.manager).catch(() => runner.rollbackTransaction());
          await runner.release();
        };
        const doomed =
          way === 'db.transaction'
            ? db.transaction(work)
            : way === 'a query runner'
              ? manually()
              : source.transaction(work);
        await inside.opened;
        const others = Promise.all([
          notes.insert({ text: 'inserted' }),
          notes.save({ text: 'saved' }),
          notes.countBy({ text: 'undone' }),
        ]);
        await tick();
        finish.open();
        await doomed.catch(() => {});
        expect((await others)[2]).toBe(0);
        expect(await texts()).toEqual(['inserted', 'saved']);
      },
    );

    it('keeps the saves that succeed among concurrent ones that fail', async () => {
      const { notes, texts } = await start();
      await times(10, (index) =>
        notes
          .save(index % 2 ? [{ text: `x${index}` }, { text: `x${index}` }] : [{ text: `ok${index}` }])
          .catch(() => {}),
      );
      expect(await texts()).toEqual(['ok0', 'ok2', 'ok4', 'ok6', 'ok8']);
    });

    it('undoes only its own work when one of several parallel savepoints fails', async () => {
      const { db, add, texts } = await start();
      await db.transaction(async (manager) => {
        await Promise.allSettled([
          db.transaction(() => add('a').then(tick).then(fail)),
          db.transaction(() => add('b').then(() => db.transaction(() => add('b')).catch(() => add('c')))),
          manager.transaction(() => manager.save(Note, { text: 'x' }).then(fail)),
          manager.transaction(() => add('d')),
          add('e'),
        ]);
      });
      expect(await texts()).toEqual(['b', 'c', 'd', 'e']);
    });

    it('never reports a commit that the database did not make', async () => {
      const { db, add, texts } = await start();
      const outcome = await db
        .transaction(() => add('a').then(() => add('a').catch(() => 'committed')))
        .catch((error) => error.code);
      expect([outcome, await texts()]).toEqual(
        kind === 'postgres' ? ['E_TRANSACTION_ABORTED', []] : ['committed', ['a']],
      );
    });

    it('refuses work that outlives a rollback, and runs work that outlives a commit', async () => {
      const { db, add, texts } = await start();
      const later = latch();
      const late: Promise<unknown>[] = [];
      const leave = (text: string) => void late.push(later.opened.then(() => add(text)).catch((error) => error.code));
      await db.transaction(() => leave('kept'));
      await db.transaction(() => (leave('half'), fail())).catch(() => {});
      later.open();
      expect((await Promise.all(late))[1]).toBe('E_TRANSACTION_CLOSED');
      expect(await texts()).toEqual(['kept']);
    });

    it('runs afterCommit after the outermost commit, never after a rollback, and at once outside', async () => {
      const { db, add, texts } = await start();
      const calls: unknown[] = [];
      await db.afterCommit(() => calls.push('at once'));
      await db.transaction(async () => {
        await add('a');
        await db.transaction(() => db.afterCommit(async () => calls.push([db.inTransaction(), await texts()])));
        await db.transaction(() => db.afterCommit(() => calls.push('savepoint')).then(fail)).catch(() => {});
        calls.push('end');
      });
      await db
        .transaction(() => db.transaction(() => db.afterCommit(() => calls.push('undone'))).then(fail))
        .catch(() => {});
      expect(calls).toEqual(['at once', 'end', [false, ['a']]]);
    });

    it('logs a failed afterCommit callback, and still runs the next', async () => {
      const { entries, logging } = captureLogs();
      const { db, add, texts } = await start({ bootstrap: { logging }, connection: { poolSize: 1 } as never });
      await db.transaction(() => Promise.all([db.afterCommit(fail), db.afterCommit(() => add('next'))]));
      expect(await texts()).toEqual(['next']);
      expect(JSON.stringify(entries)).toContain('An afterCommit callback failed');
    });

    it('keeps what was done outside a transaction that rolls back', async () => {
      const { db, add, texts } = await start();
      const attempt = db.transaction(async () => {
        await db.outsideTransaction(async () => {
          expect(db.inTransaction()).toBe(false);
          await add('audit');
          await db.transaction(() => add('own').then(fail)).catch(() => {});
        });
        await add('undone').then(fail);
      });
      await expect(attempt).rejects.toThrow('failed');
      expect(await texts()).toEqual(['audit']);
    });

    it('makes what a listener writes part of the save', async () => {
      const { add, texts } = await start();
      onInsert = (note) =>
        note.text.startsWith('log')
          ? undefined
          : add(`log ${note.text}`).then(() => (note.text === 'bad' ? fail() : 0));
      await add('good');
      await expect(add('bad')).rejects.toThrow('failed');
      expect(await texts()).toEqual(['good', 'log good']);
    });

    it('keeps parallel saves on one query runner apart', async () => {
      const { db, texts } = await start({ connection: { poolSize: 1 } as never });
      const runner = (await db.connection()).createQueryRunner();
      await runner.connect();
      await Promise.allSettled([
        runner.manager.save(Note, [{ text: 'x' }, { text: 'x' }]),
        runner.manager.save(Note, { text: 'a' }),
        runner.manager.insert(Note, { text: 'b' }),
      ]);
      await runner.release();
      expect(await texts()).toEqual(['a', 'b']);
    });

    it('loses no update under a pessimistic lock, which needs a transaction', async () => {
      const { db, add, notes } = await start();
      const { id } = await add('counter');
      const locked = (mode: 'pessimistic_write' | 'pessimistic_read') =>
        notes.findOneOrFail({ where: { id }, lock: { mode } });
      await times(8, () =>
        db.transaction(async () => notes.update(id, { count: (await locked('pessimistic_write')).count + 1 })),
      );
      expect((await db.transaction(() => locked('pessimistic_read'), { isolation: 'SERIALIZABLE' })).count).toBe(8);
      await expect(locked('pessimistic_write')).rejects.toThrow(/transaction is required/);
    });

    it('rolls back what a released runner left open', async () => {
      const { db, add, texts } = await start({ connection: { poolSize: 1 } as never });
      const runner = (await db.connection()).createQueryRunner();
      await runner.startTransaction();
      await runner.manager.insert(Note, { text: 'open' });
      await runner.release();
      await add('next');
      expect(await texts()).toEqual(['next']);
    });

    if (kind === 'sqlite' || kind === 'memory') {
      it('gives 503 rather than hang when a transaction waits for a write that waits for it', async () => {
        const { db, add, texts } = await start({ database: { timeout: '100ms' } });
        const inside = latch();
        const other = inside.opened.then(() => add('other'));
        await expect(db.transaction(() => (inside.open(), other))).rejects.toMatchObject({
          status: 503,
          code: 'E_DATABASE_BUSY',
        });
        await add('after');
        expect(await texts()).toEqual(['after']);
      });

      it('refuses a transaction begun in raw SQL', async () => {
        const { db } = await start();
        await expect((await db.connection()).query('BEGIN')).rejects.toMatchObject({ code: 'E_RAW_TRANSACTION' });
      });
    } else {
      it('saves nothing of the transaction that loses a deadlock, even if it carries on', async () => {
        const { db, add, notes, texts } = await start();
        const ids = [(await add('a')).id, (await add('b')).id];
        const holding = [latch(), latch()];
        const outcomes = await times(2, (own) =>
          db
            .transaction(async () => {
              await notes.update(ids[own], { count: 1 });
              holding[own].open();
              await holding[1 - own].opened;
              await notes.update(ids[1 - own], { count: 1 }).catch(() => {});
              return (await add(`by ${own}`)).text;
            })
            .catch(() => undefined),
        );
        expect(outcomes.filter(Boolean)).toHaveLength(1);
        expect(await texts()).toEqual(['a', 'b', outcomes.find(Boolean)]);
      });
    }

    if (kind !== 'memory') {
      it('answers reads while a transaction is open', async () => {
        const { db, add, texts } = await start();
        await add('committed');
        const inside = latch();
        const seen = inside.opened.then(texts);
        expect(await db.transaction(() => add('pending').then(() => (inside.open(), seen)))).toEqual(['committed']);
      });
    }
  });
}
