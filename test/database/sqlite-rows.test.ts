import { expect, it } from '@jest/globals';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { useDatabase } from './setup.js';

@Entity('notes')
class Note {
  @PrimaryGeneratedColumn() id: number;
  @Column() text: string;
}

const database = useDatabase('memory', [Note]);

it('gives a repeated SELECT * the columns that the table has now', async () => {
  const notes = await (await database.start()).db.repository(Note);
  await notes.insert({ text: 'kept' });
  expect(await notes.query('SELECT * FROM notes')).toEqual([{ id: 1, text: 'kept' }]);
  await notes.query('ALTER TABLE notes RENAME COLUMN text TO body');
  await notes.query('ALTER TABLE notes ADD COLUMN big integer DEFAULT 9007199254740993');
  expect(await notes.query('SELECT * FROM notes')).toEqual([{ id: 1, body: 'kept', big: '9007199254740993' }]);
});
