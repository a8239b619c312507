export { Body, Param, Query } from './parameters.js';
export { ValidationException, type ValidationFailure } from './validation-exception.js';
