import { appLayout, PageHeader } from 'postern/accounts';
import { h, sharedProps, type SharedProps, type ViewNode } from 'postern/views';
import { Post } from '../../posts/post.entity.js';
import { Badges, Byline, Pager, type Pages } from './post-parts.js';

interface Entry {
  post: Post;
  coverUrl: string | null;
}

export function PostListPage({
  entries,
  pages,
  can,
  site,
}: SharedProps & { entries: Entry[]; pages: Pages }): ViewNode {
  const ui = site.classes;
  const tiles = entries.map((entry) => h('li', { class: ui.gridItem }, h(Tile, entry)));
  return [
    h(
      PageHeader,
      { title: 'Posts', lead: 'The newest come first.' },
      can('create', Post) && h('a', { href: '/posts/create', class: ui.primaryButton }, 'Write a post'),
    ),
    tiles.length > 0
      ? h('ul', { class: ui.grid }, tiles)
      : h('div', { class: ui.card }, h('p', { class: ui.lead }, 'There are no posts here yet.')),
    h(Pager, pages),
  ];
}

PostListPage.layout = appLayout('Posts');

function Tile({ post, coverUrl }: Entry): ViewNode {
  const { can, site } = sharedProps();
  const ui = site.classes;
  const href = `/posts/${post.id}`;
  const summary = h(
    'div',
    { class: ui.tightStack },
    h('h2', { class: ui.heading }, h('a', { href, class: ui.tileLink }, post.title)),
    h(Byline, { user: post.user, date: post.publishedAt ?? post.createdAt }),
    h('p', { class: ui.text }, excerpt(post.body)),
  );
  const edit =
    can('update', post) && h('a', { href: `${href}/edit`, class: ui.link, 'aria-label': `Edit ${post.title}` }, 'Edit');
  return h(
    'article',
    { class: ui.tile },
    coverUrl && h('img', { src: coverUrl, alt: '', height: 160, loading: 'lazy', class: ui.tileImage }),
    h('div', { class: ui.tileBody }, summary, h('div', { class: ui.spread }, h(Badges, { post }), edit)),
  );
}

function excerpt(body: string): string {
  return body.length <= 140 ? body : `${body.slice(0, 140).replace(/\s\S*$|[\ud800-\udbff]$/, '')}…`;
}
