import {
  Column,
  CreateDateColumn,
  Entity,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  UpdateDateColumn,
  type Relation,
} from 'typeorm';
import { User } from '../users/user.entity.js';

@Entity('posts')
export class Post {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column()
  userId!: number;

  @ManyToOne(() => User, { onDelete: 'CASCADE', nullable: false })
  user?: User;

  @Column({ length: 150 })
  title!: string;

  @Column('text')
  body!: string;

  @OneToMany(() => PostTag, (tag) => tag.post, { eager: true })
  tags!: PostTag[];

  /** The path of the cover image on the public disk. */
  @Column('varchar', { length: 255, nullable: true })
  cover!: string | null;

  /** The post is a draft until this time has passed. */
  @Column({ type: Date, nullable: true })
  publishedAt!: Date | null;

  @CreateDateColumn()
  createdAt!: Date;

  @UpdateDateColumn()
  updatedAt!: Date;
}

@Entity('post_tags')
export class PostTag {
  @PrimaryColumn()
  postId!: number;

  @PrimaryColumn()
  position!: number;

  @Column({ length: 50 })
  name!: string;

  @ManyToOne(() => Post, (post) => post.tags, { onDelete: 'CASCADE' })
  post?: Relation<Post>;
}
