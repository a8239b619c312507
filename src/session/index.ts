export { Cookies, type CookieOptions } from './cookies/cookies.js';
export { back, redirectIntended } from './forms/redirects.js';
export { sessionGuard, type SessionGuardOptions } from './guard/session-guard.js';
export { UserSessions, type UserSession } from './guard/user-sessions.js';
export type { SessionOptions } from './session-options.js';
export { Session } from './session.js';
export { SessionModule } from './session.module.js';
export type { WebProps } from './web/page-props.js';
export { Web, web, WithoutCsrf } from './web/web-route.js';
