import { ValidationException, type ErrorFormatter, type ValidationFailure } from 'postern';

export const BLANK = "can't be blank";
const TAKEN = 'has already been taken';

function wordingOf({ rule, message }: ValidationFailure): string {
  if (message === BLANK || ['required', 'notNull', 'isNotEmpty'].includes(rule)) return BLANK;
  return rule === 'unique' ? TAKEN : 'is invalid';
}

export const errorFormatter: ErrorFormatter = (report) => {
  const { error, status, code, message, about } = report;
  const errors: Record<string, string[]> = {};
  const resource = about.entity === 'User' ? 'profile' : (about.entity?.toLowerCase() ?? 'resource');

  if (error instanceof ValidationException) {
    if (error.failures.every(({ rule }) => rule === 'unique')) report.status = 409;
    // A blank value breaks other rules too, and being blank says the most.
    for (const failure of error.failures) {
      if (errors[failure.field]?.[0] !== BLANK) errors[failure.field] = [wordingOf(failure)];
    }
  } else if (code === 'E_UNIQUE_VIOLATION') for (const field of about.fields ?? []) errors[field] = [TAKEN];
  else if (code === 'E_INVALID_CREDENTIALS') errors.credentials = ['invalid'];
  else if (status === 401) errors.token = [code === 'E_UNAUTHENTICATED' ? 'is missing' : 'is invalid'];
  else if (status === 403) errors[resource] = ['forbidden'];
  else if (status === 404) errors[resource] = ['not found'];
  else errors.request = [message];
  return { errors };
};
