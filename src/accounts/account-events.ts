export class UserRegistered<U extends object = object> {
  constructor(readonly user: U) {}
}

export class EmailVerified<U extends object = object> {
  constructor(readonly user: U) {}
}

export class EmailChanged<U extends object = object> {
  constructor(
    readonly user: U,
    readonly previous: string,
  ) {}
}

export class PasswordChanged<U extends object = object> {
  constructor(
    readonly user: U,
    /** Whether a mailed link was used, and not the old password. */
    readonly reset: boolean,
  ) {}
}

export class TwoFactorChanged<U extends object = object> {
  constructor(
    readonly user: U,
    readonly enabled: boolean,
  ) {}
}

/** A wrong code or recovery code followed the right password. */
export class TwoFactorFailed<U extends object = object> {
  constructor(readonly user: U) {}
}

export class AccountDeleted<U extends object = object> {
  constructor(readonly user: U) {}
}
