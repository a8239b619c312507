import { Column, CreateDateColumn, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';

@Entity('users')
export class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 100, unique: true }) username!: string;
  @Column({ length: 254, unique: true }) email!: string;
  @Column({ select: false }) password!: string;
  @Column('text', { nullable: true }) bio!: string | null;
  @Column('text', { nullable: true }) image!: string | null;
  @CreateDateColumn() createdAt!: Date;
}

@Entity('follows')
export class Follow {
  @PrimaryColumn() followerId!: number;
  @PrimaryColumn() authorId!: number;
}
