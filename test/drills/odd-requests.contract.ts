import { expect, it } from '@jest/globals';
import { getMetadataStorage } from 'class-validator';
import fc from 'fast-check';
import type { Route } from 'postern';
import type { BlogProcess } from './blog-process.js';
import { Browser, inParallel, must, send, type Call } from './client.js';
import { LONG, PASSWORD, POST, type Deployment } from './deployment.js';
import {
  asHeader,
  asJson,
  damaged,
  EFFORT,
  oddContent,
  oddHeaders,
  oddPairs,
  oddText,
  oddUrlPart,
  seeded,
} from './odd-input.js';

const QUERY_NAMES = ['page', 'expires', 'signature', '_method'];

/** What may sign an actor out, or delete a record that the next route needs. */
const DISRUPTIVE = /^DELETE|^(POST|PUT|PATCH) .*(logout|refresh|password|profile|me)$/;

/** An admin who is signed in both ways, and owns a record of each kind. */
async function newActor(blog: Deployment, url: string) {
  const member = await blog.register(url, 'admin');
  const { headers, post, email } = member;
  const create = async (path: string, json: object) => (await must(url, `POST /api/v1${path}`, { headers, json })).data;
  const browser = await blog.signIn(url, email);
  await browser.visit(url, 'POST /confirm-password', { password: PASSWORD });
  await create('/auth/confirm-password', { password: PASSWORD });
  const comment = await create(`/posts/${post}/comments`, { body: 'A comment' });
  const team = await create('/me/teams', { name: 'A team' });
  const { token, id } = await create('/me/tokens', { name: 'A token' });
  return {
    headersFor: (route: Route) => (route.path.startsWith('/api/') ? headers : browser.headers),
    tokens: [member.tokens.access_token, member.tokens.refresh_token, token],
    cookies: browser.cookies,
    params: { post, comment: comment.id, user: member.id, team: team.id, id },
    fields: {
      ...POST,
      ...{ email, password: PASSWORD, current_password: PASSWORD, password_confirmation: PASSWORD },
      ...{ refresh_token: member.tokens.refresh_token, remember: true, code: '123456', published: true },
      ...{ tags: ['one'], roles: ['admin'], role: 'member', abilities: ['*'], expires_in_days: 1, cover: undefined },
    },
  };
}

type Actor = Awaited<ReturnType<typeof newActor>>;

/** The fields that the route's request class declares, with values that pass where we know any. */
function validBody({ facts, path }: Route, actor: Actor) {
  // Only these want an address that is taken.
  const fields = /login|forgot/.test(path) ? actor.fields : { ...actor.fields, email: `new-${actor.fields.email}` };
  const names = facts.inputs
    .filter(({ source, type }) => source === 'body' && typeof type === 'function')
    .flatMap(({ type }) => getMetadataStorage().getTargetValidationMetadatas(type as () => void, '', true, false))
    .map(({ propertyName }) => propertyName.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`));
  const entries = names.map((name) => [name, name in fields ? fields[name] : 'Some text']);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

function reads({ facts }: Route, part: string) {
  return facts.inputs.some(({ source }) => (source === 'file' ? 'body' : source) === part);
}

/** One part of each request is odd and the rest in order, or the first check would refuse them all. */
function oddRequests(route: Route, actor: Actor, own: Record<string, string>) {
  const fill = (value: (name: string) => unknown) => route.path.replace(/[:*](\w+)/g, (_, name) => String(value(name)));
  const path = fill((name) => actor.params[name] ?? 1);
  const fields = validBody(route, actor);
  const declared = route.facts.inputs.flatMap(({ source, name }) => (source === 'query' && name ? [name] : []));
  const usual = route.method === 'GET' ? { headers: {} } : asJson(fields);
  const request = (target: string, { headers, body }: Call = usual, more = {}) => ({
    line: `${route.method} ${target}`,
    call: { headers: { ...own, ...headers, ...more }, body },
  });
  const cookie = fc.constantFrom(...actor.cookies).chain(([name, value]) =>
    fc.oneof(
      damaged(`${name}=${value}`),
      oddText.map((text) => `${name}=${text}`),
    ),
  );
  const token = fc.oneof(damaged(...actor.tokens.map((text) => `Bearer ${text}`)), oddText);
  const credentials = fc.record({ authorization: token.map(asHeader), cookie: cookie.map(asHeader) });
  return {
    path:
      route.paramNames.length > 0 &&
      oddUrlPart.chain((odd) =>
        fc
          .constantFrom(...route.paramNames)
          .map((at) => request(fill((name) => (name === at ? odd : (actor.params[name] ?? 1))))),
      ),
    query: oddPairs(declared.length > 0 ? declared : QUERY_NAMES).map((query) => request(`${path}?${query}`)),
    headers: oddHeaders.map((headers) => request(path, usual, headers)),
    credentials: credentials.map((headers) => request(path, usual, headers)),
    body: route.method !== 'GET' && oddContent(fields).map((content) => request(path, content)),
  };
}

export function oddRequestsContract(blog: Deployment, server: () => BlogProcess) {
  it.each(['guest', 'user'])(
    'answers odd requests from a %s on every route without a fault',
    async (who) => {
      const { url, errors, pollution } = server();
      const routes = await blog.routes();
      const [faults, admitted] = [[] as string[], new Set<Route>()];
      const visitor = new Browser();
      await visitor.visit(url, 'GET /login');
      const idle: Actor[] = [];

      await inParallel(routes.length, 3, async (index) => {
        const route = routes[index];
        const actor = idle.pop() ?? (await newActor(blog, url));
        const guestHeaders = route.path.startsWith('/api/') ? {} : visitor.headers;
        const own = who === 'user' ? actor.headersFor(route) : guestHeaders;
        const shutOut = who === 'guest' && route.facts.guards.length > 0 && !route.facts.public;
        let spent = false;
        for (const [part, requests] of Object.entries(oddRequests(route, actor, own))) {
          const runs = shutOut ? 1 : reads(route, part) ? 12 : 2;
          for (const { line, call } of requests ? fc.sample(requests, seeded(runs, index)) : []) {
            const { status, headers } = await send(url, line, call);
            if (status >= 500)
              faults.push(`${status} for ${line} ${JSON.stringify({ ...call, body: String(call.body) })}`);
            if (status !== 401 && status !== 419 && headers.location !== '/login') admitted.add(route);
            spent ||= status === 429 || (status < 400 && DISRUPTIVE.test(`${route.method} ${route.path}`));
          }
        }
        if (who === 'guest' || !spent) idle.push(actor);
      });

      expect({ faults, errors: errors() }).toEqual({ faults: [], errors: [] });
      expect(await pollution()).toEqual([]);
      expect(admitted.size).toBeGreaterThan(who === 'user' ? routes.length * 0.9 : 20);
    },
    LONG * EFFORT,
  );
}
