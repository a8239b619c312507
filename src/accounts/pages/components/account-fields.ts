import type { FormField } from './field.js';

export const nameField: FormField = { name: 'name', label: 'Name', autocomplete: 'name' };

// Password managers look for `username` to know whose password a form holds.
export const emailField: FormField = { name: 'email', label: 'Email', type: 'email', autocomplete: 'username' };

export const passwordField: FormField = {
  name: 'password',
  label: 'Password',
  type: 'password',
  autocomplete: 'current-password',
};

export const codeField: FormField = {
  name: 'code',
  label: 'Authentication code',
  autocomplete: 'one-time-code',
  attributes: { inputmode: 'numeric' },
};

export function newPasswordFields(label: string, minLength: number): FormField[] {
  const kind = { type: 'password', autocomplete: 'new-password' };
  return [
    {
      ...kind,
      name: 'password',
      label,
      hint: `At least ${minLength} characters.`,
      attributes: { minlength: minLength },
    },
    { ...kind, name: 'password_confirmation', label: `Confirm ${label.toLowerCase()}` },
  ];
}
