import {
  Column,
  DeleteDateColumn,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryColumn,
} from 'typeorm';

@Entity()
export class Writer {
  @PrimaryColumn('int') id: number;
  @Column('varchar', { nullable: true }) name: string | null;
  @Column('boolean', { nullable: true }) banned: boolean | null;
  @DeleteDateColumn() deletedAt: Date | null;
  @OneToMany(() => Article, (article) => article.author) articles: Article[];
  @OneToOne(() => Article, (article) => article.editor) edits: object | null;
}

@Entity()
export class Label {
  @PrimaryColumn('varchar') name: string;
  @ManyToMany(() => Article, (article) => article.labels) articles: Article[];
}

export class Place {
  @Column('varchar', { nullable: true }) city: string | null;
}

export class Money {
  constructor(readonly cents: number) {}
}

const money = {
  to: (value?: Money | null) => value && value.cents,
  from: (cents: number | null) => (cents === null ? null : new Money(cents)),
};

@Entity()
export class Article {
  @PrimaryColumn('int') id: number;
  @Column('varchar', { nullable: true, name: 'the_title' }) title: string | null;
  @Column('character', { nullable: true, length: 4 }) code: string | null;
  @Column('int', { nullable: true }) score: number | null;
  @Column('bigint', { nullable: true }) big: string | null;
  @Column('decimal', { nullable: true, precision: 8, scale: 2 }) price: string | null;
  @Column('double precision', { nullable: true }) ratio: number | null;
  @Column('float', { nullable: true }) rough: number | null;
  @Column({ type: Boolean, nullable: true }) open: boolean | null;
  @Column({ type: Date, nullable: true, precision: 6 }) at: Date | null;
  @Column('date', { nullable: true }) day: string | null;
  @Column('simple-enum', { nullable: true, enum: ['draft', 'live'] }) state: string | null;
  @Column('uuid', { nullable: true }) token: string | null;
  @Column('int', { nullable: true, transformer: money }) fee: Money | null;
  /** Loads a null as 0. */
  @Column('int', { nullable: true, transformer: { to: (value) => value, from: Number } }) lossy: number;
  @Column('varchar', { nullable: true, select: false }) secret: string | null;
  @Column('simple-json', { nullable: true }) extra: object | null;
  @Column(() => Place) place: Place;
  @DeleteDateColumn() deletedAt: Date | null;
  @Column('int', { nullable: true }) authorId: number | null;
  @ManyToOne(() => Writer, (writer) => writer.articles) author: Writer | null;
  @OneToOne(() => Writer, (writer) => writer.edits) @JoinColumn() editor: Writer | null;
  @OneToMany(() => Remark, (remark) => remark.article) remarks: Remark[];
  @ManyToMany(() => Label, (label) => label.articles) @JoinTable() labels: Label[];
}

@Entity()
export class Remark {
  @PrimaryColumn('int') page: number;
  @PrimaryColumn('int') line: number;
  @Column('varchar', { nullable: true }) text: string | null;
  @DeleteDateColumn() deletedAt: Date | null;
  @ManyToOne(() => Article, (article) => article.remarks) article: Article;
  @ManyToOne(() => Writer) by: Writer | null;
}

export const entities = [Writer, Label, Article, Remark];
