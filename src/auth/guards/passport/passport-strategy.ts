/** Any strategy written for passport. */
export interface PassportStrategy {
  authenticate(request: never, options?: never): unknown;
}
