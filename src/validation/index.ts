export { FormRequest, type AfterScope } from './form-request.js';
export { OmitType, PartialType, PickType } from './mapped-types.js';
export { Body, Param, Query, RawBody } from './parameters.js';
export {
  DefaultValuePipe,
  ParseArrayPipe,
  ParseBoolPipe,
  ParseDatePipe,
  ParseEnumPipe,
  ParseFloatPipe,
  ParseIntPipe,
  ParseUUIDPipe,
} from './pipes.js';
export { After, Before } from './rules/dates.js';
export { Distinct } from './rules/distinct.js';
export { Confirmed, EmptyToNull, NoTrim, Nullable, ProhibitedUnless, RequiredIf } from './rules/presence.js';
export type { RuleArguments, ValidationRule } from './schema/rule.js';
export { IsFile, type FileRules } from './uploads/file-rules.js';
export { UploadedFile, UploadedFiles } from './uploads/uploaded-file.js';
export { ValidationException, type ValidationFailure } from './validation-exception.js';
export type { ValidationScope } from './validation-scope.js';
export { ValidationModule, type ValidationModuleOptions } from './validation.module.js';
export { Validator } from './validator.js';
