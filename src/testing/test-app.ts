import type { Explanation } from '../authorization/explanation.js';
import { Gate } from '../authorization/gate.js';
import type { Class, Token } from '../core/injection/token.js';
import type { Application } from '../http/application.js';
import type { Fakes } from './fakes.js';
import { assertCan, assertCannot } from './policy-assertions.js';
import type { ActingOptions, TestClient } from './test-client.js';

/** @internal */
export interface TestAppParts {
  application: Application;
  fakes: Fakes;
  databaseUrl: string | undefined;
  client(): TestClient;
  close(): Promise<void>;
}

/** An application that is served on loopback for one test. */
export class TestApp {
  readonly application: Application;
  readonly fakes: Fakes;
  /** Such as `http://127.0.0.1:49152`. */
  readonly url: string;
  /** The default connection's test database, for another application or process to share. */
  readonly databaseUrl: string | undefined;
  readonly #parts: TestAppParts;
  #closing?: Promise<void>;

  /** @internal */
  constructor(parts: TestAppParts) {
    this.#parts = parts;
    this.application = parts.application;
    this.fakes = parts.fakes;
    this.url = parts.application.url!;
    this.databaseUrl = parts.databaseUrl;
  }

  make<T>(token: Token<T>, options?: { module?: Class }): Promise<T> {
    return this.application.make(token, options);
  }

  /** A new guest, with cookies of its own. */
  client(): TestClient {
    return this.#parts.client();
  }

  /**
   * A new client that is signed in on a guard, by default the application's default one.
   *
   * @example await app.actingAs(stranger).put('/posts/1').send({ title: 'Mine' }).expect(403)
   */
  actingAs(user: object, guard?: string, options?: ActingOptions): TestClient {
    return this.client().actingAs(user, guard, options);
  }

  /** Rejects, with the gate's explanation, unless the user is allowed. `null` is a guest. */
  assertCan(user: object | null, ability: string, ...args: unknown[]): Promise<Explanation> {
    return this.application.runInContext(async () => assertCan(await this.make(Gate), user, ability, ...args));
  }

  /** Rejects, with the gate's explanation, unless the user is denied. */
  assertCannot(user: object | null, ability: string, ...args: unknown[]): Promise<Explanation> {
    return this.application.runInContext(async () => assertCannot(await this.make(Gate), user, ability, ...args));
  }

  /** Closes the application and drops its test databases. */
  close(): Promise<void> {
    return (this.#closing ??= this.#parts.close());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
