import type { RouteDecorator } from '../../http/decorators/annotations.js';
import { ForbiddenException } from '../../http/errors/http-exception.js';
import { requirementDecorator, type UserRequirement } from '../routes/user-requirement.js';
import { EmailVerification } from './email-verification.js';

export function notVerified(): ForbiddenException {
  return new ForbiddenException('Verify your email address first.', { code: 'E_EMAIL_NOT_VERIFIED' });
}

const VERIFIED: UserRequirement<EmailVerification> = {
  name: '@Verified()',
  service: EmailVerification,
  isMet: (verification, user) => verification.isVerified(user),
  page: 'verification.notice',
  refusal: notVerified,
};

/** Demands a verified email address. A browser is sent to `/verify-email`, and a client that wants JSON gets 403. */
export function Verified(): RouteDecorator {
  return requirementDecorator(VERIFIED);
}
