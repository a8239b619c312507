import { PosternError } from '../../core/postern-error.js';
import { ruleDecorator, type RuleOptions } from '../schema/rule.js';

export interface FileRules extends RuleOptions {
  /** In bytes, for each file. Default: the `fileSize` limit, 10 MB. */
  maxSize?: number;
  /** Media types (`image/png`, `image/*`) or extensions (`pdf`). They are judged by content. Default: any. */
  types?: readonly string[];
  /** For an array of files. */
  maxCount?: number;
  minCount?: number;
}

export function checkedFileRules(rules: FileRules): FileRules {
  for (const name of ['maxSize', 'maxCount', 'minCount'] as const) {
    const value = rules[name];
    if (value === undefined || (Number.isSafeInteger(value) && value >= 0)) continue;
    throw new PosternError(
      'E_INVALID_LIMIT',
      `A file rule's ${name} is ${JSON.stringify(value)}. Give a whole number.`,
    );
  }
  return rules;
}

/** The field is an `UploadedFile`, or an array of them, from a multipart form. */
export function IsFile(rules: FileRules = {}): PropertyDecorator {
  return ruleDecorator({ name: 'isFile', constraints: [checkedFileRules(rules)], message: rules.message });
}
