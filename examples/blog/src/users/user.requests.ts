import { Transform } from 'class-transformer';
import { IsEmail, IsString, Length, MaxLength, MinLength } from 'class-validator';
import { Unique } from 'postern/database';
import { User } from './user.entity.js';

const LowerCase = Transform(({ value }: { value: unknown }) =>
  typeof value === 'string' ? value.toLowerCase() : value,
);

export class Register {
  @Length(1, 100) name!: string;
  @LowerCase @IsEmail() @MaxLength(254) @Unique(User) email!: string;
  @MinLength(8) password!: string;
}

export class Login {
  @LowerCase @IsString() email!: string;
  @IsString() password!: string;
}

export class Refresh {
  @IsString() refresh_token!: string;
}
