import { Expose } from 'class-transformer';
import { ArrayMaxSize, IsArray, IsDate, IsOptional, IsString, Length, MinLength } from 'class-validator';
import { Distinct, Nullable, PartialType } from 'postern';

export class StorePost {
  @Length(3, 150)
  title!: string;

  @MinLength(20)
  body!: string;

  @IsOptional()
  @IsArray()
  @ArrayMaxSize(5)
  @Distinct()
  @IsString({ each: true })
  @Length(1, 50, { each: true })
  tags?: string[];

  @Expose({ name: 'published_at' })
  @IsOptional()
  @Nullable()
  @IsDate()
  publishedAt?: Date | null;
}

export class UpdatePost extends PartialType(StorePost) {}
