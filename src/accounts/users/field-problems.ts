import { ValidationException } from '../../validation/validation-exception.js';
import { normalizeEmail } from './email.js';
import { EMAIL_TAKEN, type UserStore } from './user-store.js';

export const EMAIL_INVALID = 'Enter a valid email address.';

/** Throws one 422 for every field that has a message. */
export function refuseProblems(problems: Readonly<Record<string, string | undefined>>): void {
  const found = Object.entries(problems).filter((entry): entry is [string, string] => entry[1] !== undefined);
  if (found.length > 0) throw new ValidationException(Object.fromEntries(found));
}

export function nameProblem(name: string, maxLength: number): string | undefined {
  if (name.trim() === '') return 'Enter a name.';
  if (/[\p{Cc}\p{Zl}\p{Zp}]/u.test(name)) return 'A name must be one line of text.';
  return [...name].length > maxLength ? `A name can have at most ${maxLength} characters.` : undefined;
}

export async function emailProblem(users: UserStore, typed: string, owner?: object): Promise<string | undefined> {
  const email = normalizeEmail(typed);
  if (email === undefined || email.length > users.entity.maxLength.email) return EMAIL_INVALID;
  return (await users.isTaken(email, owner)) ? EMAIL_TAKEN : undefined;
}

/** The normalized address, or a 422. */
export function requireEmail(typed: string): string {
  const email = normalizeEmail(typed);
  if (email === undefined) throw new ValidationException({ email: EMAIL_INVALID });
  return email;
}
