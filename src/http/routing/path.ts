import { parse, type Key, type Text, type Token } from 'path-to-regexp';
import { PosternError } from '../../core/postern-error.js';

/** The tokens between two slashes. */
export type Segment = (Text | Key)[];

export function joinPaths(...parts: string[]): string {
  const joined = parts
    .map((part) => part.replace(/^\/+|\/+$/g, ''))
    .filter(Boolean)
    .map((part) => (part.startsWith('{/') ? part : `/${part}`))
    .join('');
  return joined || '/';
}

function tokensOf(path: string, label: string): readonly Token[] {
  try {
    return parse(path, { encodePath: encodeURI }).tokens;
  } catch (cause) {
    throw new PosternError(
      'E_INVALID_ROUTE',
      `${label} has the path ${path}, which is not valid. Paths are written as in Express 5: /posts/:post, /files/*path, /posts{/:page}.`,
      { cause },
    );
  }
}

function keysOf(tokens: readonly Token[]): string[] {
  return tokens.flatMap((token) =>
    token.type === 'group' ? keysOf(token.tokens) : token.type === 'text' ? [] : [token.name],
  );
}

export function parameterNames(path: string, label: string): string[] {
  const names = keysOf(tokensOf(path, label));
  const repeated = names.find((name, index) => names.indexOf(name) !== index);
  if (repeated === undefined) return names;
  throw new PosternError(
    'E_INVALID_ROUTE',
    `${label} uses :${repeated} twice in ${path}. Give each parameter its own name.`,
  );
}

function expand(tokens: readonly Token[]): Segment[] {
  return tokens.reduce<Segment[]>(
    (heads, token) => {
      const tails = token.type === 'group' ? [...expand(token.tokens), []] : [[token]];
      return heads.flatMap((head) => tails.map((tail) => [...head, ...tail]));
    },
    [[]],
  );
}

function split(tokens: Segment): Segment[] {
  const segments: Segment[] = [[]];
  for (const token of tokens) {
    if (token.type !== 'text') segments.at(-1)!.push(token);
    else {
      token.value.split('/').forEach((value, index) => {
        if (index > 0) segments.push([]);
        if (value) segments.at(-1)!.push({ type: 'text', value });
      });
    }
  }
  return segments.filter((segment) => segment.length > 0);
}

/** The segments of `path`, once for each choice of its optional parts. */
export function pathVariants(path: string, label: string): Segment[][] {
  return expand(tokensOf(path, label)).map(split);
}
