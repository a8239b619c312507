import { parameterDecorator } from '../../http/decorators/parameters.js';
import { argumentReader } from '../input-argument.js';
import type { InputFact } from '../schema/describe.js';
import type { Shape } from '../schema/shape.js';
import { checkedFileRules, type FileRules } from './file-rules.js';
import type { Upload } from './upload.js';

export interface UploadOptions extends FileRules {
  /** Gives `undefined` rather than 422 when no file is sent. */
  optional?: boolean;
}

function uploadDecorator(name: string, options: UploadOptions, many: boolean): ParameterDecorator {
  const file: Shape = { kind: 'file', rules: checkedFileRules(options) };
  const shape: Shape = many ? { kind: 'array', items: file } : file;
  const required = !options.optional;
  const rules = [{ name: 'isFile', constraints: [options], message: options.message }];
  return parameterDecorator({
    prepare(route, { type, place }) {
      const fact: InputFact = { source: 'file', name, type, shape, required };
      route.facts.inputs.push(fact);
      return argumentReader(route, { source: 'body', name, shape, required, place, rules });
    },
  });
}

/** A file from a multipart form. Its content can be read until the request ends. */
export type UploadedFile = Upload;

/**
 * One file of a multipart form.
 *
 * @example store(@UploadedFile('avatar', { types: ['image/*'] }) avatar: UploadedFile)
 */
export function UploadedFile(name = 'file', options: UploadOptions = {}): ParameterDecorator {
  return uploadDecorator(name, options, false);
}

/** All the files of one name, as an array. */
export function UploadedFiles(name = 'files', options: UploadOptions = {}): ParameterDecorator {
  return uploadDecorator(name, options, true);
}
