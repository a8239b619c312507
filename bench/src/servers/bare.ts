import { createServer } from 'node:http';
import { announce } from './protocol.js';

const server = createServer((_request, response) => {
  const body = JSON.stringify({ hello: 'world' });
  response
    .writeHead(200, { 'Content-Type': 'application/json; charset=utf-8', 'Content-Length': body.length })
    .end(body);
});
server.listen(0, '127.0.0.1', () => announce(server));
