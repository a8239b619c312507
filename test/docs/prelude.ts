// What the manual's examples may use without declaring it.
import { Module, type Application } from 'postern';

export class User {
  id!: number;
  name!: string;
  email!: string;
  password!: string;
  suspended!: boolean;
  isAdmin!: boolean;
  posts!: Post[];
}

export class Post {
  id!: number;
  userId!: number;
  title!: string;
  slug!: string;
  body!: string;
  publishedAt!: Date | null;
  author!: User;
  comments!: Comment[];
}

export class Comment {
  id!: number;
  postId!: number;
  userId!: number;
  body!: string;
  post!: Post;
  author!: User;
}

@Module()
export class AppModule {}

export declare const app: Application;
export declare const user: User;
export declare const post: Post;
export declare const comment: Comment;
export declare const secret: string;
