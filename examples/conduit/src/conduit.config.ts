import { defineConfig, env } from 'postern';

export class ConduitConfig extends defineConfig({
  port: env.port('PORT', { default: 3000 }),
  host: env.string('HOST', { default: '127.0.0.1' }),
  databaseUrl: env.string('DATABASE_URL', { default: 'sqlite:storage/conduit.db' }),
}) {}
