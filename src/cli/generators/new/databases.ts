/** Each database of `postern new`, with its driver and an address for development. */
export const DATABASES = {
  sqlite: { driver: 'better-sqlite3', url: 'sqlite:storage/app.db' },
  postgres: { driver: 'pg', url: 'postgres://postgres@127.0.0.1:5432/{{name}}' },
  mysql: { driver: 'mysql2', url: 'mysql://root@127.0.0.1:3306/{{name}}' },
  mariadb: { driver: 'mysql2', url: 'mariadb://root@127.0.0.1:3306/{{name}}' },
};

export type DatabaseKind = keyof typeof DATABASES;
