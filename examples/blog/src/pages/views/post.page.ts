import { appLayout, Form } from 'postern/accounts';
import { h, sharedProps, type SharedProps, type ViewNode } from 'postern/views';
import { Comment } from '../../comments/comment.entity.js';
import type { Post } from '../../posts/post.entity.js';
import { Badges, Byline, Pager, Paragraphs, type Pages } from './post-parts.js';

interface Props extends SharedProps {
  post: Post;
  coverUrl: string | null;
  comments: Comment[];
  pages: Pages;
}

export function PostPage({ post, coverUrl, comments, pages, can, site }: Props): ViewNode {
  const ui = site.classes;
  const article = h(
    'article',
    { class: ui.stack },
    h(Badges, { post }),
    h('h1', { class: ui.title }, post.title),
    h(
      'div',
      { class: ui.spread },
      h(Byline, { user: post.user, date: post.publishedAt ?? post.createdAt }),
      can('update', post) && h('a', { href: `/posts/${post.id}/edit`, class: ui.secondaryButton }, 'Edit'),
    ),
    coverUrl && h('img', { src: coverUrl, alt: '', class: ui.image }),
    h(Paragraphs, { text: post.body, class: ui.prose }),
    can('delete', post) && h(DeletePost, { post }),
  );
  const discussion = h(
    'section',
    { id: 'comments', class: ui.card },
    h('h2', { class: ui.heading }, 'Comments'),
    h(NewComment, { post }),
    comments.length > 0 && h('ul', { class: ui.list }, comments.map(CommentItem)),
    h(Pager, pages),
  );
  return h('div', { class: ui.column }, article, discussion);
}

PostPage.layout = appLayout(({ post }: Props) => post.title);

/** Folded away, since it cannot be undone. */
function DeletePost({ post }: { post: Post }): ViewNode {
  const ui = sharedProps().site.classes;
  const to = { action: `/posts/${post.id}`, method: 'DELETE' } as const;
  return h(
    'details',
    null,
    h('summary', { class: ui.summary }, 'Delete this post'),
    h(
      'div',
      { class: ui.disclosed },
      h('p', { class: ui.muted }, 'Its comments go with it.'),
      h(Form, { id: 'delete', to, submit: 'Delete', button: 'danger' }),
    ),
  );
}

function NewComment({ post }: { post: Post }): ViewNode {
  const { can, site } = sharedProps();
  const ui = site.classes;
  if (!can('create', Comment))
    return h('p', { class: ui.muted }, h('a', { href: '/login', class: ui.link }, 'Log in'), ' to comment.');
  return h(Form, {
    id: 'comment',
    to: { action: `/posts/${post.id}/comments`, method: 'POST' },
    fields: [{ name: 'body', label: 'Your comment', type: 'textarea', attributes: { rows: 3 } }],
    submit: 'Add comment',
  });
}

function CommentItem(comment: Comment): ViewNode {
  const { can, site } = sharedProps();
  const ui = site.classes;
  const text = h(
    'div',
    { class: ui.tightStack },
    h(Byline, { user: comment.user, date: comment.createdAt }),
    h(Paragraphs, { text: comment.body, class: ui.text }),
  );
  const remove =
    can('delete', comment) &&
    h(Form, {
      id: `delete-comment-${comment.id}`,
      to: { action: `/comments/${comment.id}`, method: 'DELETE' },
      submit: 'Remove',
      submitLabel: `Remove the comment of ${comment.user?.name}`,
      button: 'secondary',
    });
  return h('li', { class: ui.listItem }, h('div', { class: ui.spread }, text, remove));
}
