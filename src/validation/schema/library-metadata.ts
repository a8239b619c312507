import { createRequire } from 'node:module';
import type { TransformFnParams, TypeOptions } from 'class-transformer';
import type { MetadataStorage as TransformerStorage } from 'class-transformer/types/MetadataStorage.js';
import type { MetadataStorage as ValidatorStorage } from 'class-validator';
import type { AbstractClass, Class } from '../../core/injection/token.js';
import type { Check, PropertyRule, Rule, ValidationRule } from './rule.js';

// Only the libraries' registries are loaded, and only once a class is compiled. The checks come with the user's import.
const load = createRequire(import.meta.url);

function validatorStorage(): ValidatorStorage {
  const module = load('class-validator/cjs/metadata/MetadataStorage.js') as { getMetadataStorage(): ValidatorStorage };
  return module.getMetadataStorage();
}

function transformerStorage(): TransformerStorage {
  return (load('class-transformer/cjs/storage.js') as { defaultMetadataStorage: TransformerStorage })
    .defaultMetadataStorage;
}

type Metadata = ReturnType<ValidatorStorage['getTargetValidationMetadatas']>[number];

const MARKS: Record<string, string> = {
  conditionalValidation: 'validateIf',
  nestedValidation: 'validateNested',
  whitelistValidation: 'allow',
};

function toRule(metadata: Metadata): Rule {
  const { type, each, message, constraints = [], validateIf: when } = metadata;
  const constraint = metadata.constraintCls as Class<Check & ValidationRule> | undefined;
  if (!constraint) return { name: metadata.name ?? MARKS[type] ?? type, constraints, each };
  const registered = validatorStorage().getTargetValidatorConstraints(constraint)[0]?.name;
  const rule = { name: metadata.name ?? registered ?? constraint.name, constraints, each, message, when };
  // class-validator wraps each inline validator, its own included, in a class of this name.
  return constraint.name === 'CustomConstraint'
    ? { ...rule, check: new constraint() }
    : { ...rule, provider: constraint };
}

/** The class-validator decorators on this very class, in the order in which they were applied. */
export function validatorRules(type: AbstractClass): PropertyRule[] {
  return validatorStorage()
    .getTargetValidationMetadatas(type, '', false, false)
    .filter(({ target }) => target === type)
    .map((metadata) => [metadata.propertyName, toRule(metadata)]);
}

/** What class-transformer's decorators say about reading one property. */
export interface Transformation {
  excluded: boolean;
  exposed: boolean;
  /** The name in the input. */
  key: string;
  type: unknown;
  typeOptions: TypeOptions | undefined;
  transform: ((value: unknown, input: object) => unknown) | undefined;
}

const PLAIN_TO_CLASS: TransformFnParams['type'] = 0;

export function transformationOf(type: AbstractClass, property: string): Transformation {
  const storage = transformerStorage();
  const inbound = (found?: { options: { toPlainOnly?: boolean; toClassOnly?: boolean } }): boolean =>
    found !== undefined && (!found.options.toPlainOnly || found.options.toClassOnly === true);
  const expose = storage.findExposeMetadata(type, property);
  const typed = storage.findTypeMetadata(type, property) as
    ReturnType<TransformerStorage['findTypeMetadata']> | undefined;
  const steps = storage.findTransformMetadatas(type, property, PLAIN_TO_CLASS);
  const transform: Transformation['transform'] = (first, obj) =>
    steps.reduce(
      (value, { transformFn }) => transformFn({ value, key: property, obj, type: PLAIN_TO_CLASS, options: {} }),
      first,
    );
  return {
    excluded: inbound(storage.findExcludeMetadata(type, property)),
    exposed: inbound(expose),
    key: (inbound(expose) ? expose.options.name : undefined) ?? property,
    type: typed?.typeFunction?.({ newObject: {}, object: {}, property }),
    typeOptions: typed?.options,
    transform: steps.length > 0 ? transform : undefined,
  };
}
