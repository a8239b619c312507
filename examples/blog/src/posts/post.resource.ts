import { defineList, defineResource } from 'postern/api';
import { Storage } from 'postern/storage';
import { AuthorResource } from './author.resource.js';
import { Post } from './post.entity.js';

export const PostResource = defineResource(Post, (field) => ({
  id: 'id',
  title: 'title',
  body: 'body',
  tags: field.computed('string[]', ['tags'], ({ tags }) =>
    tags.toSorted((a, b) => a.position - b.position).map(({ name }) => name),
  ),
  cover_url: field.computed('string | null', ['cover'], async ({ cover }, { context }) =>
    cover === null ? null : (await context.make(Storage)).url(cover),
  ),
  author_id: 'userId',
  author: field.relation('user', () => AuthorResource),
  published_at: 'publishedAt',
  created_at: 'createdAt',
  updated_at: 'updatedAt',
  can: field.abilities(['update', 'delete']),
  links: field.links({ self: ['posts.show', { post: 'id' }], comments: ['posts.comments.index', { post: 'id' }] }),
}));

export const PostList = defineList(Post, {
  filters: { author_id: 'userId', tag: 'tags.name', search: { property: 'title', operator: 'contains' } },
  sorts: { id: 'id', published_at: 'publishedAt', created_at: 'createdAt', title: 'title' },
  defaultSort: '-id',
});
