// The least that an application with entities can take to start on Postern's stack.
import express from 'express';
import 'inversify';
import 'typeorm';

express()
  .get('/', (_request, response) => response.json({}))
  .listen(Number(process.argv[2]), '127.0.0.1', () => console.log('listening'));
