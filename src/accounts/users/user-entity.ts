import type { EntityMetadata } from 'typeorm';
import { PosternError } from '../../core/postern-error.js';
import type { AccountFields } from '../accounts-options.js';

/** The properties of the user entity that the module reads and writes. */
export interface UserEntity {
  readonly id: string;
  readonly email: string;
  readonly password: string;
  readonly name: string | undefined;
  readonly verifiedAt: string | undefined;
  readonly maxLength: { name: number; email: number };
}

export function unfitUser(problem: string): PosternError {
  return new PosternError('E_INVALID_ACCOUNTS_USER', problem);
}

function isUnique({ uniques, indices, primaryColumns }: EntityMetadata, property: string): boolean {
  const keys = [...uniques, ...indices.filter((index) => index.isUnique), { columns: primaryColumns }];
  return keys.some(({ columns }) => columns.length === 1 && columns[0]!.propertyPath === property);
}

export function describeUserEntity(metadata: EntityMetadata, fields: AccountFields = {}): UserEntity {
  const has = (property: string): boolean => metadata.findColumnWithPropertyPath(property) !== undefined;
  const required = (field: keyof AccountFields, property: string): string => {
    if (has(property)) return property;
    throw unfitUser(
      `${metadata.name} has no column '${property}'. Add it, or name another in AccountsModule's \`fields.${field}\`.`,
    );
  };
  const optional = (field: 'name' | 'verifiedAt', usual: string): string | undefined => {
    const given = fields[field];
    if (given === undefined) return has(usual) ? usual : undefined;
    return given === false ? undefined : required(field, given);
  };
  const lengthOf = (property: string | undefined): number =>
    Math.min(255, Number(property && metadata.findColumnWithPropertyPath(property)?.length) || 255);

  const email = required('email', fields.email ?? 'email');
  if (!isUnique(metadata, email)) {
    throw unfitUser(
      `${metadata.name}.${email} is not unique, so two sign-ups at once could share an address. Give it \`unique: true\` and an index.`,
    );
  }
  const name = optional('name', 'name');
  return {
    id: metadata.primaryColumns[0]!.propertyPath,
    email,
    password: required('password', fields.password ?? ['password', 'passwordHash'].find(has) ?? 'password'),
    name,
    verifiedAt: optional('verifiedAt', 'emailVerifiedAt'),
    maxLength: { name: lengthOf(name), email: lengthOf(email) },
  };
}
