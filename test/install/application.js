import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { ENV, readJson, run } from './workspace.js';

function addressOf(server) {
  let output = '';
  return new Promise((resolve, reject) => {
    server.once('exit', () => reject(new Error(`The application ended before it listened:\n${output}`)));
    server.stdout.on('data', (text) => {
      const address = /Listening on (\S+)\n/.exec((output += text))?.[1];
      if (address) resolve(address);
    });
  });
}

async function checkAnswers(url) {
  const send = async (status, method, path, { token, body } = {}) => {
    const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
    const response = await fetch(`${url}/api/${path}`, { method, headers, body: body && JSON.stringify(body) });
    const text = await response.text();
    assert.equal(response.status, status, `${method} ${path} gave ${response.status}: ${text}`);
    console.log(`${status} ${method} /api/${path}`);
    return JSON.parse(text);
  };
  const signUp = async (name) => {
    const body = { name, email: `${name}@example.com`, password: 'an unusual passphrase' };
    return (await send(201, 'POST', 'auth/register', { body })).access_token;
  };
  const [ada, bob] = [await signUp('ada'), await signUp('bob')];
  const { id } = await send(201, 'POST', 'posts', { token: ada, body: { title: 'Hello' } });
  assert.equal((await send(200, 'GET', `posts/${id}`, { token: ada })).title, 'Hello');
  await send(401, 'GET', `posts/${id}`);
  await send(403, 'GET', `posts/${id}`, { token: bob });
}

/** `folder` is what `postern new` wrote and installed. */
export async function checkApplication(folder) {
  assert.match(readJson(join(folder, 'package-lock.json')).packages['node_modules/postern'].resolved, /^file:vendor\//);
  run(folder, 'npx', '--no', 'postern', 'make:crud', 'Post');
  run(folder, 'npm', 'run', 'lint');
  run(folder, 'npm', 'test', '--', '--runInBand');

  const server = spawn('npm', ['start'], {
    cwd: folder,
    env: { ...ENV, PORT: '0', HOST: '127.0.0.1', DATABASE_URL: undefined },
    stdio: ['ignore', 'pipe', 'inherit'],
    timeout: 300_000,
  });
  const closed = once(server, 'close');
  try {
    await checkAnswers(await addressOf(server));
  } finally {
    server.kill('SIGTERM');
    await closed;
  }
}
