import { privateChannel } from 'postern/broadcast';
import { Post } from './post.entity.js';

/** Whoever may read a post may hear of its comments. */
export const postChannel = privateChannel('posts.:post', { guard: 'api', guests: true, can: ['view', Post] });
