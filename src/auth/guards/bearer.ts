import type { IncomingMessage } from 'node:http';
import { PosternError } from '../../core/postern-error.js';
import type { Refusal, SecurityScheme } from './guard-driver.js';

export interface BearerOptions {
  /** The word before the token in the `Authorization` header. Default: `Bearer`. */
  scheme?: string;
  /** Named in `WWW-Authenticate`. Default: the guard's name. */
  realm?: string;
}

/** Reads tokens from the `Authorization` header, and words refusals as RFC 6750 does. */
export class BearerScheme {
  readonly challenge: string;
  readonly invalid: Refusal;
  readonly expired: Refusal;
  readonly #prefix: string;
  readonly #scheme: string;

  constructor(guard: string, { scheme = 'Bearer', realm = encodeURIComponent(guard) }: BearerOptions) {
    if (!/^[\w.-]+$/.test(scheme) || !/^[ !#-[\]-~]*$/.test(realm)) {
      throw new PosternError(
        'E_INVALID_GUARD',
        `The guard '${guard}' needs a \`scheme\` of one word, and a \`realm\` in ASCII without quotes or backslashes.`,
      );
    }
    this.#scheme = scheme;
    this.#prefix = `${scheme.toLowerCase()} `;
    this.challenge = `${scheme} realm="${realm}"`;
    this.invalid = this.#refusal('E_INVALID_TOKEN', 'The access token is invalid.');
    this.expired = this.#refusal('E_TOKEN_EXPIRED', 'The access token has expired.');
  }

  read({ headers: { authorization } }: IncomingMessage): string | undefined {
    if (typeof authorization !== 'string') return undefined;
    const { length } = this.#prefix;
    return authorization.slice(0, length).toLowerCase() === this.#prefix
      ? authorization.slice(length).trimStart()
      : undefined;
  }

  get tokenType(): string {
    return this.#scheme;
  }

  describe(bearerFormat: string): SecurityScheme {
    if (this.#prefix === 'bearer ') return { type: 'http', scheme: 'bearer', bearerFormat };
    return { type: 'apiKey', in: 'header', name: 'Authorization', description: `${this.#scheme} <token>` };
  }

  #refusal(code: string, message: string): Refusal {
    const challenge = `${this.challenge}, error="invalid_token", error_description="${message}"`;
    return { user: null, error: { code, message }, challenge };
  }
}
