import { IsEmail, IsNotEmpty, IsOptional, IsString, MaxLength, MinLength } from 'class-validator';
import { EmptyToNull, PartialType } from 'postern';
import { Unique } from 'postern/database';
import { User } from './user.entity.js';

export class LoginUser {
  @IsNotEmpty() email!: string;
  @IsNotEmpty() password!: string;
}

export class NewUser {
  @IsNotEmpty() @MaxLength(100) @Unique(User, { ignore: 'user' }) username!: string;
  @IsNotEmpty() @IsEmail() @Unique(User, { ignore: 'user' }) email!: string;
  @IsNotEmpty() @MinLength(8) password!: string;
}

export class UpdateUser extends PartialType(NewUser) {
  @IsOptional() @EmptyToNull() @IsString() @MaxLength(10_000) bio?: string | null;
  @IsOptional() @EmptyToNull() @IsString() @MaxLength(2048) image?: string | null;
}
