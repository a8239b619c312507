import { Length } from 'class-validator';

export class WriteComment {
  @Length(1, 5000)
  body!: string;
}
