import { Encrypter } from '../../core/crypto/encrypter.js';
import { EventBus } from '../../core/events/event-bus.js';
import { Inject, Injectable } from '../../core/injection/decorators.js';
import { ConflictException } from '../../http/errors/http-exception.js';
import { Urls } from '../../http/routing/urls.js';
import { ValidationException } from '../../validation/validation-exception.js';
import { TwoFactorChanged, TwoFactorFailed } from '../account-events.js';
import { AccountLimits } from '../account-limits.js';
import { AccountSettings } from '../account-settings.js';
import { OtherLogins } from '../logins/other-logins.js';
import { Errands } from '../mail/errands.js';
import { AccountRecords, type Account } from '../users/account-records.js';
import { UserStore } from '../users/user-store.js';
import { RecoveryCodes } from './recovery-codes.js';
import { describeSetup, newTotpSecret, stepOfCode, type TwoFactorSetup } from './totp.js';

/** One of the two. */
export interface TwoFactorProof {
  code?: string;
  recovery_code?: string;
}

export interface TwoFactorStatus {
  enabled: boolean;
  /** Between `enable` and `confirm`. */
  setup: TwoFactorSetup | null;
  recovery_codes_left: number;
}

const OFF = '"totp_step" IS NULL';

function wrongState(message: string): ConflictException {
  return new ConflictException(message, { code: 'E_TWO_FACTOR_STATE' });
}

function wrongCode(field: keyof TwoFactorProof): ValidationException {
  return new ValidationException({ [field]: 'This code is wrong, or was already used.' });
}

/** A user's authenticator and recovery codes. */
@Injectable()
export class TwoFactor {
  @Inject(AccountSettings) private readonly settings!: AccountSettings;
  @Inject(UserStore) private readonly users!: UserStore;
  @Inject(AccountRecords) private readonly records!: AccountRecords;
  @Inject(RecoveryCodes) private readonly codes!: RecoveryCodes;
  @Inject(AccountLimits) private readonly limits!: AccountLimits;
  @Inject(OtherLogins) private readonly logins!: OtherLogins;
  @Inject(Errands) private readonly errands!: Errands;
  @Inject(Encrypter) private readonly encrypter!: Encrypter;
  @Inject(EventBus) private readonly events!: EventBus;
  @Inject(Urls) private readonly urls!: Urls;

  async isEnabled(user: object): Promise<boolean> {
    return this.settings.has('twoFactor') && (await this.records.find(user))?.totp_step != null;
  }

  async status(user: object): Promise<TwoFactorStatus> {
    const account = await this.records.find(user);
    if (account?.totp_step != null)
      return { enabled: true, setup: null, recovery_codes_left: await this.codes.count(account) };
    const secret = account && this.#secretOf(account);
    return { enabled: false, setup: secret ? await this.#setup(user, secret) : null, recovery_codes_left: 0 };
  }

  /** Starts a set-up. Two-factor stays off until `confirm`. */
  async enable(user: object): Promise<TwoFactorSetup> {
    const [account, secret] = [await this.records.findOrCreate(user), await newTotpSecret()];
    const totp_secret = this.encrypter.encrypt(secret, `accounts.totp:${account.id}`);
    if (await this.records.update(account, { totp_secret }, OFF)) return this.#setup(user, secret);
    throw wrongState('Two-factor authentication is already on. Turn it off to set it up anew.');
  }

  /** Turns it on, ends the user's other logins, and gives the recovery codes, which cannot be read again. */
  async confirm(user: object, code: string): Promise<string[]> {
    const account = await this.records.find(user);
    if (!account?.totp_secret || account.totp_step !== null) throw wrongState('No set-up is waiting for a code.');
    await this.limits.count('twoFactor', account.id);
    const totp_step = await this.#stepOf(account, code);
    if (totp_step === undefined) throw wrongCode('code');
    const codes = await this.records.transaction(async () => {
      if (await this.records.update(account, { totp_step }, `${OFF} AND "totp_secret" = ?`, account.totp_secret))
        return this.codes.replace(account);
      throw wrongCode('code');
    });
    await this.logins.end(user);
    await this.limits.clear('twoFactor', account.id);
    await this.errands.notify(this.users.emailOf(user), 'twoFactorEnabled');
    await this.events.emit(new TwoFactorChanged(user, true));
    return codes;
  }

  /** Turns it off and ends the user's other logins, or cancels a set-up. */
  async disable(user: object): Promise<void> {
    const account = await this.records.find(user);
    if (!account) return;
    await this.records.transaction(async () => {
      await this.records.update(account, { totp_secret: null, totp_step: null });
      await this.codes.clear(account);
    });
    if (account.totp_step === null) return;
    await this.logins.end(user);
    await this.errands.notify(this.users.emailOf(user), 'twoFactorDisabled');
    await this.events.emit(new TwoFactorChanged(user, false));
  }

  async replaceRecoveryCodes(user: object): Promise<string[]> {
    const account = await this.records.findOrCreate(user);
    await this.limits.count('mail', account.user_id);
    const codes = await this.records.transaction(async () => {
      if (await this.records.lock(account, `NOT (${OFF})`)) return this.codes.replace(account);
      throw wrongState('Two-factor authentication is off.');
    });
    await this.errands.notify(this.users.emailOf(user), 'recoveryCodesReplaced');
    return codes;
  }

  /** Uses up a code or a recovery code, or throws a 422. It is throttled for each user, from whatever address. */
  async verify(user: object, { code = '', recovery_code: recovery }: TwoFactorProof): Promise<void> {
    if (!code && !recovery) throw wrongCode(recovery === undefined ? 'code' : 'recovery_code');
    const account = await this.records.findOrCreate(user);
    await this.limits.count('twoFactor', account.id);
    if (!(recovery ? await this.codes.use(account, recovery) : await this.#useCode(account, code))) {
      await this.events.emit(new TwoFactorFailed(user));
      throw wrongCode(recovery ? 'recovery_code' : 'code');
    }
    await this.limits.clear('twoFactor', account.id);
    if (recovery) await this.errands.notify(this.users.emailOf(user), 'recoveryCodeUsed');
  }

  /** The step only ever rises, so of two requests with one code the database lets one through. */
  async #useCode(account: Account, code: string): Promise<boolean> {
    const step = await this.#stepOf(account, code);
    const unused = '"totp_step" < ? AND "totp_secret" = ?';
    return step !== undefined && this.records.update(account, { totp_step: step }, unused, step, account.totp_secret);
  }

  async #stepOf(account: Account, code: string): Promise<number | undefined> {
    const secret = this.#secretOf(account);
    return secret === undefined ? undefined : stepOfCode(secret, code);
  }

  #secretOf({ id, totp_secret }: Account): string | undefined {
    return totp_secret === null ? undefined : this.encrypter.decrypt(totp_secret, `accounts.totp:${id}`);
  }

  #setup(user: object, secret: string): Promise<TwoFactorSetup> {
    const issuer = this.settings.options.site?.name ?? new URL(this.urls.absolute('/')).hostname;
    return describeSetup(secret, issuer, this.users.emailOf(user));
  }
}
