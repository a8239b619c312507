import { Inject, Injectable } from '../../core/injection/decorators.js';
import { CookieJar } from '../cookies/cookie-jar.js';
import { invalidOption, SESSION_OPTIONS, type SessionOptions } from '../session-options.js';
import { SessionRecords } from '../state/session-records.js';

/** What the web requests of one application share. */
@Injectable()
export class WebSettings {
  /** The names of the session guards. Each adds its own at boot. */
  readonly guards = new Set<string>();
  readonly trustedOrigins: ReadonlySet<string>;

  constructor(
    @Inject(SESSION_OPTIONS) readonly options: SessionOptions,
    readonly jar: CookieJar,
    readonly records: SessionRecords,
  ) {
    this.trustedOrigins = new Set(options.trustedOrigins);
    for (const origin of this.trustedOrigins) {
      if (URL.canParse(origin) && new URL(origin).origin === origin) continue;
      throw invalidOption(`trustedOrigins has '${origin}'. Give a scheme and host alone, such as https://example.com.`);
    }
  }
}
