import { SchemaBuilder } from 'postern/database';
import type { MigrationInterface, QueryRunner } from 'typeorm';

export class CreateBlog1797724800000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    const schema = new SchemaBuilder(runner);
    await schema.create('users', (table) => {
      table.id();
      table.string('name', 100);
      table.string('email', 254).caseSensitive().unique();
      table.string('password', 255);
      table.createdAt();
    });
    await schema.create('posts', (table) => {
      table.id();
      table.integer('userId').references('users', { onDelete: 'CASCADE' }).index();
      table.string('title', 150);
      table.longText('body');
      table.string('cover', 255).nullable();
      table.dateTime('publishedAt').nullable().index();
      table.createdAt();
      table.updatedAt();
    });
    await schema.create('post_tags', (table) => {
      table.integer('postId').primary().references('posts', { onDelete: 'CASCADE' });
      table.integer('position').primary();
      table.string('name', 50).caseSensitive().index();
    });
    await schema.create('comments', (table) => {
      table.id();
      table.integer('postId').references('posts', { onDelete: 'CASCADE' }).index();
      table.integer('userId').references('users', { onDelete: 'CASCADE' }).index();
      table.text('body');
      table.createdAt();
    });
  }

  async down(runner: QueryRunner): Promise<void> {
    for (const table of ['comments', 'post_tags', 'posts', 'users']) await runner.dropTable(table);
  }
}
