import { request, type ClientRequest } from 'node:http';
import { json } from 'node:stream/consumers';

/** Starts a chunked POST that the test writes to, ends or abandons. */
export function startRequest(url: string, headers: Record<string, string>) {
  const client: ClientRequest = request(url, { method: 'POST', headers, agent: false }).on('error', () => {});
  const response = new Promise<{ status: number; body }>((resolve) =>
    client.on('response', async (incoming) => resolve({ status: incoming.statusCode, body: await json(incoming) })),
  );
  return { client, response };
}

export async function until(condition: () => boolean | Promise<boolean>): Promise<void> {
  while (!(await condition())) await new Promise((resolve) => setTimeout(resolve, 5));
}
