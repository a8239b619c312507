/** A password is about to be checked. No event holds the password. */
export class LoginAttempted {
  constructor(
    readonly guard: string,
    readonly identifier: string,
    readonly ip: string | undefined,
  ) {}
}

export class LoginFailed {
  constructor(
    readonly guard: string,
    readonly identifier: string,
    readonly ip: string | undefined,
    /** The user whom the identifier names, if there is one. */
    readonly user: object | null,
  ) {}
}

/** An attempt was refused because of too many failures. */
export class LockedOut {
  constructor(
    readonly guard: string,
    readonly identifier: string,
    readonly ip: string | undefined,
    /** In seconds. */
    readonly retryAfter: number,
  ) {}
}

export class LoggedIn {
  constructor(
    readonly guard: string,
    readonly user: object,
    readonly remember: boolean,
  ) {}
}

export class LoggedOut {
  constructor(
    readonly guard: string,
    readonly user: object,
    readonly everywhere: boolean,
  ) {}
}
