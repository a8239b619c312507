import {
  ArrayMaxSize,
  IsInt,
  IsNotEmpty,
  IsOptional,
  IsString,
  Length,
  Matches,
  MaxLength,
  Min,
} from 'class-validator';
import { NoTrim, PartialType } from 'postern';
import { BLANK } from '../error-formatter.js';

export class NewArticle {
  @IsNotEmpty() @MaxLength(255) title!: string;
  @IsNotEmpty() @MaxLength(10_000) description!: string;
  /** Markdown, in which leading spaces count. */
  @NoTrim() @Matches(/\S/, { message: BLANK }) body!: string;
  @IsOptional() @ArrayMaxSize(50) @IsString({ each: true }) @Length(1, 100, { each: true }) tagList?: string[];
}

export class UpdateArticle extends PartialType(NewArticle) {}

export class Page {
  @IsInt() @Min(0) offset: number = 0;
  @IsInt() @Min(1) limit: number = 20;
}

export class ArticleFilters extends Page {
  @IsOptional() @IsString() tag?: string;
  @IsOptional() @IsString() author?: string;
  @IsOptional() @IsString() favorited?: string;
}
