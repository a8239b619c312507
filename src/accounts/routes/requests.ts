import { IsArray, IsBoolean, IsInt, IsOptional, IsString, Max, Min } from 'class-validator';
import { FormRequest } from '../../validation/form-request.js';
import { EmptyToNull } from '../../validation/rules/presence.js';

// These check types alone. The actions check the values, so that their rules hold for every caller.

export class RegisterRequest extends FormRequest {
  @IsString() name!: string;
  @IsString() email!: string;
  @IsString() password!: string;
  @IsOptional() @IsString() password_confirmation?: string;

  /** A missing field is then reported with the others' problems, and a name only where users have one. */
  override prepare(input: Record<string, unknown>): Record<string, unknown> {
    return { name: '', email: '', password: '', ...input };
  }
}

export class LoginRequest {
  @IsString() email!: string;
  @IsString() password!: string;
  @IsOptional() @IsBoolean() remember?: boolean;
}

export class RefreshRequest {
  @IsString() refresh_token!: string;
}

export class EmailRequest {
  @IsString() email!: string;
}

export class PasswordRequest {
  @IsString() password!: string;
}

export class ResetPasswordRequest {
  @IsString() token!: string;
  @IsString() password!: string;
  @IsOptional() @IsString() password_confirmation?: string;
}

export class ChangePasswordRequest {
  @IsString() current_password!: string;
  @IsString() password!: string;
  @IsOptional() @IsString() password_confirmation?: string;
}

export class UpdateProfileRequest {
  @IsOptional() @IsString() name?: string;
  @IsOptional() @IsString() email?: string;
  @IsOptional() @IsString() current_password?: string;
}

export class CodeRequest {
  @IsString() code!: string;
}

export class ChallengeRequest {
  @IsOptional() @IsString() challenge?: string;
  @IsOptional() @IsString() code?: string;
  @IsOptional() @IsString() recovery_code?: string;
}

export class CreateTokenRequest {
  @IsString() name!: string;
  @IsOptional() @IsArray() @IsString({ each: true }) abilities?: string[];
  @IsOptional() @EmptyToNull() @IsInt() @Min(1) @Max(3650) expires_in_days?: number | null;
}

export class TeamRequest {
  @IsString() name!: string;
}

export class RoleRequest {
  @IsString() role!: string;
}

export class InviteRequest {
  @IsString() email!: string;
  @IsString() role!: string;
}

export class InvitationRequest {
  @IsString() token!: string;
}
