import { describe, expect, it } from '@jest/globals';
import { Allow, IsInt, IsOptional, IsString } from 'class-validator';
import {
  Body,
  Controller,
  createRouteDecorator,
  FormRequest,
  Model,
  Nullable,
  PartialType,
  Patch,
  Post,
  Validator,
  type ValidationScope,
} from 'postern';
import { Exists, Unique } from 'postern/database';
import { Column, DeleteDateColumn, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { DatabaseKind } from '../../support/services.js';
import { errorsOf, pathsOf } from '../../validation/echo.js';
import { useDatabase } from '../setup.js';

@Entity()
class Team {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
  @DeleteDateColumn() deletedAt: Date;
}

@Entity()
class Page {
  @PrimaryGeneratedColumn('uuid') id: string;
  @Column({ name: 'page_slug' }) slug: string;
  @Column({ type: 'int', nullable: true }) teamId: number | null;
}

class StorePage {
  @IsString() @Unique(Page, { scope: ['teamId'] }) slug: string;
  @IsOptional() @Nullable() @IsInt() @Exists(() => Team) teamId?: number | null;
}

class UpdatePage extends PartialType(StorePage) {}

class RenameTeam extends FormRequest {
  @IsString() @Unique(Team) name: string;

  authorize({ model }: ValidationScope) {
    return model(Team).name !== 'locked';
  }
}

class Lookups {
  @IsOptional() @Exists(Page) page?: string;
  @IsOptional() @Exists(Team, { each: true, message: 'No team $value.' }) teams?: unknown[];
  @IsOptional() @Exists(Page, { column: 'slug', where: ({ user }) => ({ teamId: (user as Team).id }) }) own?: string;
  @IsOptional() @Unique(Team, { column: 'name', ignore: 'user' }) mine?: string;
  @IsOptional() @Unique(Team, { column: 'name', ignore: () => 2, withDeleted: false }) second?: string;
  @IsOptional() @Unique(Page, { column: 'slug', scope: ['teamId'] }) unscoped?: string;
  @IsOptional() @Allow() @Unique(Team, { column: 'name' }) loose?: unknown;
}

const AsFirstTeam = () =>
  createRouteDecorator((route) =>
    route.addStep('authentication', (context) => void (context.user = Object.assign(new Team(), { id: 1 }))),
  );

@Controller()
class RuleController {
  @Post('pages') store(@Body() input: StorePage) {
    return input;
  }
  @Post('pages/:page/copies') copy(@Model() _page: Page, @Body() input: StorePage) {
    return input;
  }
  @Patch('pages/:page') update(@Model() _page: Page, @Body() input: UpdatePage) {
    return input;
  }
  @Patch('teams/:team') rename(@Body() input: RenameTeam, @Model() _team: Team) {
    return input;
  }
  @Post('unbound') unbound(@Body() input: RenameTeam) {
    return input;
  }
  @Post('lookups') @AsFirstTeam() lookups(@Body() input: Lookups) {
    return input;
  }
}

export function recordRulesContract(kind: DatabaseKind) {
  describe(`unique and exists on ${kind}`, () => {
    const database = useDatabase(kind, [Team, Page]);
    let home: Page;

    async function start() {
      const served = await database.start({ controllers: [RuleController] });
      const [teams, pages] = [await served.db.repository(Team), await served.db.repository(Page)];
      for (const name of ['red', 'blue', 'gone', 'locked']) await teams.insert({ name });
      await teams.softDelete({ name: 'gone' });
      home = await pages.save({ slug: 'home', teamId: 1 });
      await pages.save([
        { slug: 'about', teamId: 1 },
        { slug: 'news', teamId: 2 },
        { slug: 'root', teamId: null },
      ]);
      return { ...served, look: (body: object) => served.http.post('/lookups').send(body) };
    }

    it('refuses a value that is taken within its scope', async () => {
      const { http } = await start();
      const store = (body: object) => http.post('/pages').send(body);
      expect(errorsOf(await store({ slug: 'home', teamId: 1 }))).toEqual({ slug: ['slug has already been taken'] });
      await store({ slug: 'home', teamId: 2 }).expect(201);
      await store({ slug: "x' OR '1'='1", teamId: 1 }).expect(201);
      for (const teamId of [null, undefined]) expect(pathsOf(await store({ slug: 'root', teamId }))).toEqual(['slug']);
    });

    it('ignores the record that is being updated, and takes the scope from it', async () => {
      const { http } = await start();
      const update = (body: object) => http.patch(`/pages/${home.id}`).send(body);
      for (const slug of ['home', 'news']) await update({ slug }).expect(200);
      for (const body of [{ slug: 'about' }, { slug: 'news', teamId: 2 }])
        expect(pathsOf(await update(body))).toEqual(['slug']);
      await http.post(`/pages/${home.id}/copies`).send({ slug: 'home', teamId: 1 }).expect(422);
    });

    it('ignores the user or a given key', async () => {
      const { look } = await start();
      await look({ mine: 'red', second: 'blue' }).expect(201);
      expect(pathsOf(await look({ mine: 'blue', second: 'red' }))).toEqual(['mine', 'second']);
    });

    it('counts soft-deleted records as taken, but not as existing', async () => {
      const { look } = await start();
      expect(pathsOf(await look({ mine: 'gone', second: 'gone', teams: [3] }))).toEqual(['mine', 'teams.0']);
    });

    it('finds records by key, by column and within the values of where', async () => {
      const { look } = await start();
      await look({ page: home.id, teams: [1, 2], own: 'home' }).expect(201);
      expect(errorsOf(await look({ teams: [1, 9], own: 'news' }))).toEqual({
        'teams.1': ['No team 9.'],
        own: ['own does not exist'],
      });
    });

    it('answers 422 for a value that the column cannot hold', async () => {
      const { look } = await start();
      const teams = ['1abc', 2 ** 40, 1.5, true, null, { id: 1 }, [1], ''];
      expect(pathsOf(await look({ teams }))).toHaveLength(teams.length);
      expect(pathsOf(await look({ page: 'abc', own: 'a\0', loose: { name: 'red' } }))).toEqual([
        'loose',
        'own',
        'page',
      ]);
      await look({ loose: 0 }).expect(201);
    });

    it('fails rather than check a scope that has no value', async () => {
      const { look } = await start();
      expect((await look({ unscoped: 'home' }).expect(500)).body.error.code).toBe('E_INVALID_RULE');
    });

    it('sees the writes of the current transaction', async () => {
      const { app, db } = await start();
      const validator = await app.make(Validator);
      const work = db.transaction(async (manager) => {
        await manager.insert(Page, { slug: 'draft', teamId: null });
        await validator.validate(StorePage, { slug: 'draft' });
      });
      await expect(work).rejects.toMatchObject({ failures: [{ rule: 'unique' }] });
    });

    it('gives a FormRequest the bound record: 404, then 403, then 422', async () => {
      const { http } = await start();
      for (const [team, status] of [
        [9, 404],
        [4, 403],
        [2, 422],
        [1, 200],
      ])
        await http.patch(`/teams/${team}`).send({ name: 'red' }).expect(status);
      expect((await http.post('/unbound').send({ name: 'x' }).expect(500)).body.error.code).toBe('E_MODEL_NOT_BOUND');
    });
  });
}
