import { STATUS_CODES } from 'node:http';

/** What an error was about. The error formatter is told; the default one shows none of it. */
export interface ErrorSubject {
  entity?: string;
  ability?: string;
  guard?: string;
  fields?: readonly string[];
}

export interface HttpExceptionOptions extends ErrorOptions {
  /** Default: from the status, such as `E_NOT_FOUND`. */
  code?: string;
  /** Sent to the client, in production too. */
  details?: unknown;
  headers?: Readonly<Record<string, string | readonly string[]>>;
  about?: ErrorSubject;
}

/** An error whose status and message are meant for the client. */
export class HttpException extends Error {
  readonly code: string;
  readonly details: unknown;
  readonly headers: NonNullable<HttpExceptionOptions['headers']>;
  readonly about: ErrorSubject;

  constructor(
    readonly status: number,
    message?: string,
    options: HttpExceptionOptions = {},
  ) {
    const phrase = STATUS_CODES[status] ?? 'HTTP error';
    super(message ?? phrase, options);
    if (!Number.isInteger(status) || status < 400 || status > 599) {
      throw new RangeError(`HttpException takes a status from 400 to 599 and then a message, not ${String(status)}.`);
    }
    this.name = new.target.name;
    this.code = options.code ?? `E_${phrase.toUpperCase().replace(/\W+/g, '_')}`;
    this.details = options.details;
    this.headers = options.headers ?? {};
    this.about = options.about ?? {};
  }
}

function withStatus(status: number): new (message?: string, options?: HttpExceptionOptions) => HttpException {
  return class extends HttpException {
    constructor(message?: string, options?: HttpExceptionOptions) {
      super(status, message, options);
    }
  };
}

export class BadRequestException extends withStatus(400) {}
export class UnauthorizedException extends withStatus(401) {}
export class ForbiddenException extends withStatus(403) {}
export class NotFoundException extends withStatus(404) {}
export class ConflictException extends withStatus(409) {}
export class UnprocessableEntityException extends withStatus(422) {}
export class ServiceUnavailableException extends withStatus(503) {}
