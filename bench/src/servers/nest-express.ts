import { randomUUID } from 'node:crypto';
import { NestFactory } from '@nestjs/core';
import type { NextFunction, Request, Response } from 'express';
import helmet from 'helmet';
import { nestModule, serveNest } from './nest-app.js';
import { SECRET } from './protocol.js';

const app = await NestFactory.create(nestModule(SECRET), { logger: ['error'] });
app.use(helmet(), (_request: Request, response: Response, next: NextFunction) => {
  response.setHeader('X-Request-Id', randomUUID());
  next();
});
await serveNest(app);
