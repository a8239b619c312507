import type { Handle } from '../../core/injection/provider.js';
import type { Kernel } from '../../core/kernel.js';
import { andThen, type MaybePromise } from '../../core/maybe-promise.js';
import type { DiscoveredProvider } from '../../core/modules/discovery.js';
import { PosternError } from '../../core/postern-error.js';
import { lazyHandle } from '../lazy-handle.js';
import type { UserProvider, UserSource } from './user-provider.js';

function invalid(guard: string): PosternError {
  return new PosternError(
    'E_INVALID_USER_PROVIDER',
    `The \`users\` of the guard '${guard}' is not a user provider. Give entityUsers(User), tableUsers('users'), or a class or object with name, idOf() and findById().`,
  );
}

function unchecked(source: UserSource, guard: string, kernel: Kernel): Handle<UserProvider> {
  const { root } = kernel.main;
  if (typeof source === 'function') {
    if (typeof (source.prototype as Partial<UserProvider> | undefined)?.findById !== 'function') throw invalid(guard);
    let listed: DiscoveredProvider | undefined;
    kernel.discovery.watch((provider) => {
      if (provider.token === source) listed ??= provider;
    });
    return (listed as Handle<UserProvider> | undefined) ?? root.adopt(source);
  }
  if (typeof source !== 'object' || source === null) throw invalid(guard);
  if ('findById' in source) return { get: () => source };
  if (typeof source.create !== 'function') throw invalid(guard);
  return { get: () => source.create(root) };
}

/** Checks `source` now and builds it on first use. A class is built in the module that lists it, else in the root. */
export function providerHandle(source: UserSource, guard: string, kernel: Kernel): Handle<UserProvider> {
  const handle = unchecked(source, guard, kernel);
  const checked = (provider: UserProvider): UserProvider => {
    if (typeof provider.name !== 'string' || typeof provider.idOf !== 'function') throw invalid(guard);
    return provider;
  };
  const get = (): MaybePromise<UserProvider> => andThen(handle.get(), checked);
  // The container keeps a class for as long as its scope says, which may be one request.
  return typeof source === 'function' ? { get } : lazyHandle(get);
}
