import { Column, Entity, ManyToOne, OneToMany, PrimaryColumn, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { User } from '../users/user.entity.js';

@Entity('articles')
export class Article {
  @PrimaryGeneratedColumn() id!: number;
  @Column() authorId!: number;
  @Column({ unique: true }) slug!: string;
  @Column() title!: string;
  @Column('text') description!: string;
  @Column('text') body!: string;
  @Column({ type: Date }) createdAt!: Date;
  @Column({ type: Date }) updatedAt!: Date;
  @ManyToOne(() => User, { eager: true }) author!: User;
  @OneToMany(() => Tag, (tag) => tag.article, { eager: true }) tags!: Tag[];
}

@Entity('tags')
export class Tag {
  @PrimaryColumn() articleId!: number;
  @PrimaryColumn() position!: number;
  @Column({ length: 100 }) name!: string;
  @ManyToOne(() => Article, (article) => article.tags) article?: Relation<Article>;
}

@Entity('favorites')
export class Favorite {
  @PrimaryColumn() articleId!: number;
  @PrimaryColumn() userId!: number;
}
