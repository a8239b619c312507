import { HttpException } from '../errors/http-exception.js';
import type { Link } from '../pipeline/chain.js';

/**
 * A connection that was reset right behind its request has no address left, and would slip past every rule that goes
 * by one. Node remembers an address once it is read, so later steps find it. A Unix socket has none at either end.
 */
export const knownClient: Link = (next) => (context) => {
  const { socket } = context.incoming;
  if (socket.remoteAddress !== undefined || (socket.localAddress === undefined && !socket.destroyed))
    return next(context);
  throw new HttpException(400, 'The client left before its address was known.', { code: 'E_REQUEST_ABORTED' });
};
