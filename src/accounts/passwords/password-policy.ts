import { Environment } from '../../core/config/environment.js';
import { Inject, Injectable } from '../../core/injection/decorators.js';
import { once } from '../../core/once.js';
import { AccountSettings } from '../account-settings.js';

const commonPasswords = once(
  async () => new Set((await import('@zxcvbn-ts/language-common')).dictionary['passwords-common']),
);

function lettersOf(text: string): string {
  return text.toLowerCase().replace(/\P{L}/gu, '');
}

/** A new password as it was typed. The confirmation is compared if it is there. */
export interface NewPassword {
  password: string;
  password_confirmation?: string;
}

/** Judges new passwords. */
@Injectable()
export class PasswordPolicy {
  @Inject(AccountSettings) private readonly settings!: AccountSettings;
  @Inject(Environment) private readonly environment!: Environment;

  /** What is wrong with the password, if anything. */
  async problem(password: string, email: string): Promise<string | undefined> {
    const { passwordMinLength: least, options } = this.settings;
    // A character takes two code units at most.
    if ([...password.slice(0, 2 * least)].length < least) return `Use at least ${least} characters.`;
    if (options.passwords?.refuseCommon === false) return undefined;
    const plain = password.toLowerCase();
    if (plain === email.toLowerCase()) return 'Your email address cannot be your password.';
    if ((await commonPasswords()).has(plain)) return 'This password is too common. Choose another.';
    const letters = lettersOf(password);
    const isObvious = letters.length >= 4 && this.#contextWords(email).some((word) => lettersOf(word) === letters);
    return isObvious ? 'This password is too easy to guess. Choose another.' : undefined;
  }

  /** What anyone would try first, with a year or a sign added. */
  #contextWords(email: string): string[] {
    const { site, passwords } = this.settings.options;
    const url = this.environment.get('APP_URL') ?? '';
    const host = URL.canParse(url) ? new URL(url).hostname : '';
    const name = site?.name ?? this.environment.get('APP_NAME') ?? '';
    return [name, host, ...host.split('.'), email.split('@')[0]!, ...(passwords?.refuseWords ?? [])];
  }
}

export async function passwordProblems(
  policy: PasswordPolicy,
  { password, password_confirmation: repeated = password }: NewPassword,
  email: string,
): Promise<Record<string, string | undefined>> {
  const differs = repeated === password ? undefined : 'The two passwords are not the same.';
  return { password: (await policy.problem(password, email)) ?? differs };
}
