import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { useDatabase } from './setup.js';

@Entity()
class Moment {
  @PrimaryGeneratedColumn() id: number;
  @Column('timestamp') at: Date;
}

const database = useDatabase('postgres', [Moment]);

it('reads a timestamp as UTC, in any year and with any fraction', async () => {
  const { db } = await database.start();
  const moments = await db.repository(Moment);
  const range = { min: new Date('0001-01-01T00:00Z'), max: new Date('+012000-01-01T00:00Z'), noInvalidDate: true };
  const dates = fc.sample(fc.date(range), { seed: 1, numRuns: 300 });
  await moments.insert(dates.map((at) => ({ at })));
  expect((await moments.find({ order: { id: 'ASC' } })).map(({ at }) => +at)).toEqual(dates.map(Number));

  const fractions = { '': 0, '.5': 500, '.05': 50, '.001': 1, '.999999': 999 };
  for (const [fraction, milliseconds] of Object.entries(fractions)) {
    const [{ at }] = await moments.query(`SELECT timestamp '2024-02-29 23:59:59${fraction}' AS at`);
    expect(+at).toBe(Date.UTC(2024, 1, 29, 23, 59, 59, milliseconds));
  }
});
