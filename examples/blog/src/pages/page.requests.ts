import { Transform } from 'class-transformer';
import { IsBoolean, IsInt, IsOptional, Max, Min } from 'class-validator';
import { IsFile, PickType, UploadedFile } from 'postern';
import { StorePost } from '../posts/post.requests.js';

export const COVER_TYPES = ['image/png', 'image/jpeg', 'image/webp', 'image/gif'];

const CommaSeparated = Transform(({ value }: { value: unknown }) =>
  typeof value === 'string' ? value.split(',').filter((item) => item.trim() !== '') : value,
);

/** The API's rules, for the fields as a form sends them. */
export class PostForm extends PickType(StorePost, ['title', 'body', 'tags']) {
  @CommaSeparated
  override tags: string[] = [];

  @IsBoolean()
  published: boolean = false;

  @IsOptional()
  @IsFile({ maxSize: 5_000_000, types: COVER_TYPES, message: 'Choose a PNG, JPEG, WebP or GIF no larger than 5 MB.' })
  cover?: UploadedFile;
}

export class PageNumber {
  @IsInt()
  @Min(1)
  @Max(100_000)
  page: number = 1;
}
