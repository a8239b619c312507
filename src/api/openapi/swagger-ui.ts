import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { NotFoundException } from '../../http/errors/http-exception.js';
import type { Outgoing } from '../../http/responses/reply.js';
import { joinPaths } from '../../http/routing/path.js';

const SCRIPT = 'text/javascript; charset=utf-8';

const FILES = new Map([
  ['swagger-ui.css', 'text/css; charset=utf-8'],
  ['swagger-ui-bundle.js', SCRIPT],
  ['favicon-32x32.png', 'image/png'],
]);

/** A file, since the content security policy forbids inline scripts. The validator badge would call another host. */
const START = `const domNode = document.getElementById('docs');
const version = new URLSearchParams(location.search).get('version');
const url = domNode.dataset.url + (version ? '?' + new URLSearchParams({ version }) : '');
SwaggerUIBundle({ domNode, url, validatorUrl: null, deepLinking: true });
`;

function escape(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function docsPage(title: string, ownPath: string, documentPath: string): Outgoing {
  const assets = escape(joinPaths(ownPath, 'assets'));
  const body = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escape(title)}</title>
<link rel="icon" href="${assets}/favicon-32x32.png">
<link rel="stylesheet" href="${assets}/swagger-ui.css">
</head>
<body>
<div id="docs" data-url="${escape(documentPath)}"></div>
<script src="${assets}/swagger-ui-bundle.js"></script>
<script src="${assets}/start.js"></script>
</body>
</html>
`;
  return { status: 200, type: 'text/html; charset=utf-8', body };
}

export async function docsAsset(name: string): Promise<Outgoing> {
  if (name === 'start.js') return { status: 200, type: SCRIPT, body: START };
  const type = FILES.get(name);
  if (!type) throw new NotFoundException();
  return { status: 200, type, body: await readFile(createRequire(import.meta.url).resolve(`swagger-ui-dist/${name}`)) };
}
