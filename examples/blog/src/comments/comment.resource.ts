import { defineList, defineResource } from 'postern/api';
import { AuthorResource } from '../posts/author.resource.js';
import { Comment } from './comment.entity.js';

export const CommentResource = defineResource(Comment, (field) => ({
  id: 'id',
  post_id: 'postId',
  body: 'body',
  author_id: 'userId',
  author: field.relation('user', () => AuthorResource),
  created_at: 'createdAt',
  can: field.abilities(['update', 'delete']),
  links: field.links({ self: ['comments.show', { comment: 'id' }], post: ['posts.show', { post: 'postId' }] }),
}));

export const CommentList = defineList(Comment, {
  filters: { author_id: 'userId' },
  sorts: { id: 'id', created_at: 'createdAt' },
});
