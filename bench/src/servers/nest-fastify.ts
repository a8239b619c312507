import { createSecretKey, randomUUID } from 'node:crypto';
import { IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import helmet from 'helmet';
import { nestModule, serveNest } from './nest-app.js';
import { SECRET } from './protocol.js';

// helmet's headers are computed once, as Postern's are, so that the peer pays nothing for a plugin.
const sample = new ServerResponse(new IncomingMessage(new Socket()));
helmet()(sample.req, sample, () => {});
const headers = { ...sample.getHeaders() };

const adapter = new FastifyAdapter();
adapter.getInstance().addHook('onRequest', (_request, reply, done) => {
  reply.headers(headers).header('x-request-id', randomUUID());
  done();
});
await serveNest(
  await NestFactory.create(nestModule(createSecretKey(Buffer.from(SECRET))), adapter, { logger: ['error'] }),
);
