import { h, sharedProps, type ViewNode } from 'postern/views';
import type { Post } from '../../posts/post.entity.js';
import type { User } from '../../users/user.entity.js';

const DAY = new Intl.DateTimeFormat('en', { dateStyle: 'medium', timeZone: 'UTC' });

export interface Pages {
  page: number;
  more: boolean;
}

export function tagNames({ tags }: Post): string[] {
  return tags.toSorted((a, b) => a.position - b.position).map(({ name }) => name);
}

export function Byline({ user, date }: { user?: User; date: Date }): ViewNode {
  const time = h('time', { datetime: date.toISOString() }, DAY.format(date));
  return h('p', { class: sharedProps().site.classes.muted }, user?.name, ' · ', time);
}

export function Badges({ post }: { post: Post }): ViewNode {
  const ui = sharedProps().site.classes;
  const state = post.publishedAt ? post.publishedAt > new Date() && 'Scheduled' : 'Draft';
  const badges = tagNames(post).map((name) => h('span', { class: ui.badge }, name));
  if (state) badges.unshift(h('span', { class: ui.accentBadge }, state));
  return badges.length > 0 && h('div', { class: ui.row }, badges);
}

/** Keeps the paragraphs and line breaks of what a user typed. */
export function Paragraphs({ text, class: className }: { text: string; class: string }): ViewNode {
  const lines = (paragraph: string) => paragraph.split(/\r?\n/).map((line, index) => [index > 0 && h('br'), line]);
  return text.split(/(?:\r?\n){2,}/).map((paragraph) => h('p', { class: className }, lines(paragraph)));
}

export function Pager({ page, more }: Pages): ViewNode {
  const ui = sharedProps().site.classes;
  if (page === 1 && !more) return null;
  return h(
    'nav',
    { 'aria-label': 'Pages', class: ui.row },
    page > 1 && h('a', { href: `?page=${page - 1}`, rel: 'prev', class: ui.secondaryButton }, 'Newer'),
    more && h('a', { href: `?page=${page + 1}`, rel: 'next', class: ui.secondaryButton }, 'Older'),
  );
}
