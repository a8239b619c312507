import { configure, configureAsync, type AsyncOptions } from '../core/modules/configurable.js';
import { FrameworkModule, type DynamicModule } from '../core/modules/module.decorator.js';
import { PAGE_EXTENSION, type PageExtension } from '../views/page-extension.js';
import { CookieJar } from './cookies/cookie-jar.js';
import { Cookies } from './cookies/cookies.js';
import { UserSessions } from './guard/user-sessions.js';
import { SESSION_OPTIONS, Timeouts, type SessionOptions } from './session-options.js';
import { Session } from './session.js';
import { SealedStore } from './state/sealed-store.js';
import { SessionRecords } from './state/session-records.js';
import { webProps } from './web/page-props.js';
import { WebSettings } from './web/web-settings.js';
import { WebPlugin } from './web/web.plugin.js';

const shared = [Session, Cookies, UserSessions, WebSettings, SealedStore, Timeouts];

/** Sessions, cookies and CSRF protection for web routes. It opens no store until a request needs one. */
@FrameworkModule({
  providers: [
    ...shared,
    CookieJar,
    SessionRecords,
    WebPlugin,
    { provide: PAGE_EXTENSION, useValue: { props: webProps } satisfies PageExtension },
  ],
  exports: [...shared, PAGE_EXTENSION],
})
export class SessionModule {
  static forRoot(options: SessionOptions = {}): DynamicModule {
    return configure(SessionModule, SESSION_OPTIONS, options);
  }

  static forRootAsync(options: AsyncOptions<SessionOptions>): DynamicModule {
    return configureAsync(SessionModule, SESSION_OPTIONS, options);
  }
}
