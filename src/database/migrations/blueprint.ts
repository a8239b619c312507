import type { DataSource, TableColumnOptions, TableForeignKeyOptions, TableIndexOptions } from 'typeorm';

type Driver = DataSource['driver'];
type ColumnType = NonNullable<Parameters<Driver['normalizeType']>[0]['type']>;

/** One column of a blueprint. It is `NOT NULL` until it says otherwise. */
export class ColumnBlueprint {
  /** @internal */
  constructor(
    private readonly table: Blueprint,
    private readonly driver: Driver,
    private readonly options: TableColumnOptions,
  ) {}

  nullable(): this {
    return this.#set({ isNullable: true });
  }

  /** Several primary columns make a composite key. */
  primary(): this {
    return this.#set({ isPrimary: true });
  }

  /** A function gives raw SQL. */
  default(value: string | number | boolean | (() => string)): this {
    const quoted = typeof value === 'string' ? () => this.#literal(value) : value;
    return this.#set({ default: this.driver.normalizeDefault({ ...this.options, default: quoted } as never) });
  }

  unique(): this {
    this.table.unique([this.options.name]);
    return this;
  }

  index(): this {
    this.table.index([this.options.name]);
    return this;
  }

  references(table: string, options: { column?: string; onDelete?: 'CASCADE' | 'SET NULL' | 'RESTRICT' } = {}): this {
    const { column = 'id', onDelete = 'NO ACTION' } = options;
    this.table.foreignKeys.push({
      columnNames: [this.options.name],
      referencedTableName: table,
      referencedColumnNames: [column],
      onDelete,
      onUpdate: 'NO ACTION',
    });
    return this;
  }

  /** Makes MySQL and MariaDB compare the text exactly, as the others do: case, accents and trailing spaces count. */
  caseSensitive(): this {
    if (!isMysql(this.driver)) return this;
    return this.#set({
      charset: 'utf8mb4',
      collation: this.driver.options.type === 'mariadb' ? 'utf8mb4_nopad_bin' : 'utf8mb4_0900_bin',
    });
  }

  #literal(text: string): string {
    return `'${(isMysql(this.driver) ? text.replaceAll('\\', '\\\\') : text).replaceAll("'", "''")}'`;
  }

  #set(options: Partial<TableColumnOptions>): this {
    Object.assign(this.options, options);
    return this;
  }
}

function isMysql({ options }: Driver): boolean {
  return options.type === 'mysql' || options.type === 'mariadb';
}

/** Describes columns and keys in types that every database has. Each type matches the entity column in its comment. */
export class Blueprint {
  /** @internal */
  readonly columns: TableColumnOptions[] = [];
  /** @internal */
  readonly indices: TableIndexOptions[] = [];
  /** @internal */
  readonly foreignKeys: TableForeignKeyOptions[] = [];

  /** @internal */
  constructor(private readonly driver: Driver) {}

  /** `@PrimaryGeneratedColumn()` */
  id(name = 'id'): ColumnBlueprint {
    return this.#add(name, Number, { isPrimary: true, isGenerated: true, generationStrategy: 'increment' });
  }

  /** `@PrimaryGeneratedColumn({ type: 'bigint' })` */
  bigId(name = 'id'): ColumnBlueprint {
    return this.#add(name, 'bigint', { isPrimary: true, isGenerated: true, generationStrategy: 'increment' });
  }

  /** `@PrimaryGeneratedColumn('uuid')` */
  uuidId(name = 'id'): ColumnBlueprint {
    const column = this.uuid(name).primary();
    // For the other databases TypeORM makes the value itself.
    return this.driver.options.type === 'postgres' ? column.default(() => 'gen_random_uuid()') : column;
  }

  /** `@Column('uuid')` */
  uuid(name: string): ColumnBlueprint {
    const isText = isMysql(this.driver) && this.driver.normalizeType({ type: 'uuid' }) === 'varchar';
    return this.#add(name, 'uuid', isText ? { length: '36' } : {});
  }

  /** `@Column({ length })` on a string. */
  string(name: string, length?: number): ColumnBlueprint {
    return this.#add(name, String, { length: String(length ?? (isMysql(this.driver) ? 255 : '')) });
  }

  /** `@Column('text')`, which holds 64 KB on MySQL and MariaDB. */
  text(name: string): ColumnBlueprint {
    return this.#add(name, 'text');
  }

  /** Text without that limit. */
  longText(name: string): ColumnBlueprint {
    return this.#add(name, isMysql(this.driver) ? 'longtext' : 'text');
  }

  /** `@Column('simple-json')` */
  json(name: string): ColumnBlueprint {
    return this.#add(name, 'simple-json');
  }

  /** `@Column()` on a number. */
  integer(name: string): ColumnBlueprint {
    return this.#add(name, Number);
  }

  /** `@Column('bigint')` */
  bigInteger(name: string): ColumnBlueprint {
    return this.#add(name, 'bigint');
  }

  /** `@Column('double precision')` */
  double(name: string): ColumnBlueprint {
    return this.#add(name, 'double precision');
  }

  /** `@Column('decimal', { precision, scale })` */
  decimal(name: string, precision: number, scale: number): ColumnBlueprint {
    return this.#add(name, 'decimal', { precision, scale });
  }

  /** `@Column()` on a boolean. */
  boolean(name: string): ColumnBlueprint {
    return this.#add(name, Boolean);
  }

  /** `@Column('date')` */
  date(name: string): ColumnBlueprint {
    return this.#add(name, 'date');
  }

  /** `@Column({ type: Date })` */
  dateTime(name: string): ColumnBlueprint {
    return this.#add(name, Date, isMysql(this.driver) ? { precision: 3 } : {});
  }

  /** `@CreateDateColumn()` */
  createdAt(name = 'createdAt'): ColumnBlueprint {
    const { createDate, createDatePrecision, createDateDefault } = this.driver.mappedDataTypes;
    return this.#add(name, createDate, { precision: createDatePrecision, default: createDateDefault });
  }

  /** `@UpdateDateColumn()` */
  updatedAt(name = 'updatedAt'): ColumnBlueprint {
    const { updateDate, updateDatePrecision, updateDateDefault } = this.driver.mappedDataTypes;
    const onUpdate = isMysql(this.driver) ? updateDateDefault : undefined;
    return this.#add(name, updateDate, { precision: updateDatePrecision, default: updateDateDefault, onUpdate });
  }

  /** `@DeleteDateColumn()` */
  deletedAt(name = 'deletedAt'): ColumnBlueprint {
    const { deleteDate, deleteDatePrecision } = this.driver.mappedDataTypes;
    return this.#add(name, deleteDate, { precision: deleteDatePrecision, isNullable: true });
  }

  index(columns: readonly string[], name?: string): void {
    this.indices.push({ columnNames: [...columns], name });
  }

  unique(columns: readonly string[], name?: string): void {
    this.indices.push({ columnNames: [...columns], name, isUnique: true });
  }

  #add(name: string, type: ColumnType, more: Partial<TableColumnOptions> = {}): ColumnBlueprint {
    const options = { ...more, name, type: this.driver.normalizeType({ ...more, type } as never) };
    this.columns.push(options);
    return new ColumnBlueprint(this, this.driver, options);
  }
}
