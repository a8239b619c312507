import { SchemaBuilder } from 'postern/database';
import type { MigrationInterface, QueryRunner } from 'typeorm';

const CASCADE = { onDelete: 'CASCADE' } as const;

export class CreateConduit1797724800000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    const schema = new SchemaBuilder(runner);
    await schema.create('users', (table) => {
      table.id();
      table.string('username', 100).caseSensitive().unique();
      table.string('email', 254).caseSensitive().unique();
      table.string('password', 255);
      table.text('bio').nullable();
      table.text('image').nullable();
      table.createdAt();
    });
    await schema.create('follows', (table) => {
      table.integer('followerId').primary().references('users', CASCADE);
      table.integer('authorId').primary().references('users', CASCADE).index();
    });
    await schema.create('articles', (table) => {
      table.id();
      table.integer('authorId').references('users', CASCADE).index();
      table.string('slug', 255).caseSensitive().unique();
      table.string('title', 255);
      table.text('description');
      table.longText('body');
      table.dateTime('createdAt');
      table.dateTime('updatedAt');
    });
    await schema.create('tags', (table) => {
      table.integer('articleId').primary().references('articles', CASCADE);
      table.integer('position').primary();
      table.string('name', 100).caseSensitive().index();
    });
    await schema.create('favorites', (table) => {
      table.integer('articleId').primary().references('articles', CASCADE);
      table.integer('userId').primary().references('users', CASCADE).index();
    });
    await schema.create('comments', (table) => {
      table.id();
      table.integer('articleId').references('articles', CASCADE).index();
      table.integer('authorId').references('users', CASCADE).index();
      table.longText('body');
      table.createdAt();
      table.updatedAt();
    });
  }

  down(runner: QueryRunner): Promise<void> {
    return new SchemaBuilder(runner).drop('comments', 'favorites', 'tags', 'articles', 'follows', 'users');
  }
}
