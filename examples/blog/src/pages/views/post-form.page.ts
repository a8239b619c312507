import { appLayout, Form, PageHeader } from 'postern/accounts';
import { h, type SharedProps, type ViewNode } from 'postern/views';
import type { Post } from '../../posts/post.entity.js';
import { COVER_TYPES } from '../page.requests.js';
import { tagNames } from './post-parts.js';

/** With no post, it writes a new one. */
type Props = SharedProps & { post?: Post };

const title = ({ post }: Props) => (post ? 'Edit post' : 'Write a post');

export function PostFormPage(props: Props): ViewNode {
  const { post, site } = props;
  const ui = site.classes;
  const form = h(
    Form,
    {
      id: 'post',
      to: post ? { action: `/posts/${post.id}`, method: 'PUT' } : { action: '/posts', method: 'POST' },
      fields: [
        { name: 'title', label: 'Title', value: post?.title, autocomplete: 'off' },
        { name: 'body', label: 'Text', type: 'textarea', value: post?.body, attributes: { rows: 10 } },
        {
          name: 'tags',
          label: 'Tags',
          value: post && tagNames(post).join(', '),
          hint: 'Optional. Up to five, with commas between them.',
          optional: true,
        },
        { name: 'published', label: 'Published', type: 'checkbox', value: post?.publishedAt !== null },
        // Last, since reading the form stops at a file that is too large.
        {
          name: 'cover',
          label: post?.cover ? 'New cover' : 'Cover',
          type: 'file',
          hint: 'Optional. A picture of up to 5 MB.',
          optional: true,
          attributes: { accept: COVER_TYPES.join(',') },
        },
      ],
      submit: 'Save post',
    },
    h('a', { href: post ? `/posts/${post.id}` : '/', class: ui.secondaryButton }, 'Cancel'),
  );
  return h('div', { class: ui.column }, h(PageHeader, { title: title(props) }), h('div', { class: ui.card }, form));
}

PostFormPage.layout = appLayout(title);
