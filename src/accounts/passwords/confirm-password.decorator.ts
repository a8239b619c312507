import type { RouteDecorator } from '../../http/decorators/annotations.js';
import { HttpException } from '../../http/errors/http-exception.js';
import { requirementDecorator, type UserRequirement } from '../routes/user-requirement.js';
import { PasswordConfirmation } from './password-confirmation.js';

const CONFIRMED: UserRequirement<PasswordConfirmation> = {
  name: '@ConfirmPassword()',
  service: PasswordConfirmation,
  isMet: async (confirmation) => (await confirmation.confirmedAt()) !== undefined,
  page: 'password.confirm',
  refusal: () => new HttpException(423, 'Confirm your password first.', { code: 'E_PASSWORD_CONFIRMATION_REQUIRED' }),
};

/** Demands that this login has confirmed its password in the last three hours. A client that wants JSON gets 423. */
export function ConfirmPassword(): RouteDecorator {
  return requirementDecorator(CONFIRMED);
}
