import { request, type Agent, type IncomingHttpHeaders } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

/** What counts as a hang. It is far above the time-outs of the database and Redis, so that a slow machine passes. */
export const PATIENCE = 45_000;

export interface Call {
  headers?: Record<string, string>;
  agent?: Agent;
  json?: unknown;
  body?: string | Buffer;
}

export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  text: string;
  /** From the envelope, if there is one. */
  data: ReturnType<typeof JSON.parse>;
  code?: string;
}

/** Sends `GET /path` as it is written, by default on a connection of its own. Unlike `fetch`, it tidies nothing up. */
export function send(origin: string, line: string, { headers, agent, json, body }: Call = {}) {
  const [method, path] = line.split(' ');
  const content = json === undefined ? body : JSON.stringify(json);
  const own = {
    ...(json !== undefined && { 'content-type': 'application/json' }),
    ...(content !== undefined && { 'content-length': Buffer.byteLength(content) }),
  };
  return new Promise<Answer>((resolve, reject) => {
    const outgoing = request(
      origin,
      { method, path, agent: agent ?? false, headers: { ...own, ...headers } },
      (incoming) => {
        incoming
          .toArray()
          .then((chunks) => {
            const text = Buffer.concat(chunks).toString();
            const { data, error } = text && incoming.headers['content-type']?.includes('json') ? JSON.parse(text) : {};
            resolve({ status: incoming.statusCode!, headers: incoming.headers, text, data, code: error?.code });
          })
          .catch(reject);
      },
    );
    outgoing.setTimeout(PATIENCE, () => outgoing.destroy(new Error(`${line} hangs`)));
    outgoing.on('error', reject).end(content);
  });
}

/** Like `send`, for a step that must succeed. */
export async function must(origin: string, line: string, call?: Call) {
  const answer = await send(origin, line, call);
  if (answer.status >= 400) throw new Error(`${line} gave ${answer.status}: ${answer.text.slice(0, 500)}`);
  return answer;
}

export const bearer = (token: string) => ({ authorization: `Bearer ${token}` });

/** Keeps cookies, and sends the CSRF token back as a script would. */
export class Browser {
  readonly cookies = new Map<string, string>();

  get headers(): Record<string, string> {
    return {
      accept: 'text/html',
      cookie: [...this.cookies].map((pair) => pair.join('=')).join('; '),
      'x-xsrf-token': this.cookies.get('XSRF-TOKEN') ?? '',
    };
  }

  async visit(origin: string, line: string, json?: object) {
    const answer = await send(origin, line, { headers: this.headers, json });
    for (const cookie of answer.headers['set-cookie'] ?? []) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(cookie)!;
      if (value) this.cookies.set(name, value);
      else this.cookies.delete(name);
    }
    return answer;
  }
}

export async function until(what: string, check: () => unknown) {
  for (const deadline = Date.now() + PATIENCE; !(await check()); await sleep(25)) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting until ${what}`);
  }
}

/** Runs `work` for 0 to `count - 1`, `width` at a time. */
export async function inParallel<T>(count: number, width: number, work: (index: number) => Promise<T>) {
  const results: T[] = [];
  let next = 0;
  const lane = async () => {
    for (let index = next++; index < count; index = next++) results[index] = await work(index);
  };
  await Promise.all(Array.from({ length: width }, lane));
  return results;
}
