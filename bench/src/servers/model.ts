import { IsString, Length, MinLength } from 'class-validator';
import { Column, Entity, Index, PrimaryGeneratedColumn } from 'typeorm';

@Entity('users')
export class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column() email!: string;
  @Column({ select: false }) password!: string;
}

@Entity('posts')
export class Post {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @Index() userId!: number;
  @Column() title!: string;
  @Column('text') body!: string;
  @Column({ type: Date, nullable: true }) @Index() publishedAt!: Date | null;
}

export class UpdatePost {
  @IsString() @Length(3, 150) title!: string;
  @IsString() @MinLength(20) body!: string;
}
