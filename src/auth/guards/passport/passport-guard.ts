import type { ModuleRef } from '../../../core/injection/module-ref.js';
import type { MaybePromise } from '../../../core/maybe-promise.js';
import { PosternError } from '../../../core/postern-error.js';
import { RequestContext } from '../../../http/request-context.js';
import { redirect } from '../../../http/responses/redirect.js';
import { lazyHandle } from '../../lazy-handle.js';
import type { UserSource } from '../../users/user-provider.js';
import type { GuardFactory, Refusal, SecurityScheme } from '../guard-driver.js';
import type { PassportStrategy } from './passport-strategy.js';
import { strategyRunner, type StrategyResult } from './run-strategy.js';

export interface PassportGuardOptions {
  /** Gives the guard `id()` and `once()`, and makes guests of inactive users. */
  users?: UserSource;
  /** What `passport.authenticate` would be given, such as `scope`. */
  options?: object;
  /** The `WWW-Authenticate` value where the strategy gives none. */
  challenge?: string;
  securityScheme?: SecurityScheme;
}

function refusalOf({ info, redirect: to }: StrategyResult): Refusal {
  if (to) return { user: null, reply: redirect(to.url, to.status as 302) };
  const challenge = typeof info === 'string' && /^[ -~]+$/.test(info) ? info : undefined;
  const wrong = challenge?.includes('error="invalid_token"');
  return {
    user: null,
    challenge,
    error: wrong ? { code: 'E_INVALID_TOKEN', message: 'The access token is invalid.' } : undefined,
  };
}

/**
 * Makes a guard of a passport strategy. A function is called on first use, and can resolve services.
 *
 * @example passportGuard(new BearerStrategy((token, done) => done(null, partners.get(token) ?? false)))
 */
export function passportGuard(
  strategy: PassportStrategy | ((module: ModuleRef) => MaybePromise<PassportStrategy>),
  { users: source, options, challenge, securityScheme }: PassportGuardOptions = {},
): GuardFactory {
  return (setup) => {
    const checked = (given: PassportStrategy): PassportStrategy => {
      if (typeof given?.authenticate === 'function') return given;
      throw new PosternError(
        'E_INVALID_GUARD',
        `The guard '${setup.name}' was not given a passport strategy. Pass an instance: passportGuard(new Strategy(verify)).`,
      );
    };
    if (typeof strategy !== 'function' || strategy.prototype?.authenticate) checked(strategy as PassportStrategy);
    const users = source && setup.users(source);
    const loaded = lazyHandle(async () => ({
      run: await strategyRunner(),
      instance: checked(typeof strategy === 'function' ? await strategy(setup.module) : strategy),
    }));
    return {
      users,
      challenge,
      securityScheme,
      async identify(request, context) {
        const { run, instance } = await loaded.get();
        if (context instanceof RequestContext) context.expose();
        const result = await run(instance, request, options);
        if (result.error) throw result.error;
        if (!result.user) return refusalOf(result);
        if (typeof result.user !== 'object') {
          throw new PosternError(
            'E_INVALID_USER',
            `The strategy of the guard '${setup.name}' gave a ${typeof result.user} as the user. Give an object, or false.`,
          );
        }
        const user = users ? await users.ifActive(result.user) : result.user;
        return user && { user };
      },
    };
  };
}
