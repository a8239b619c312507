import Sqlite from 'better-sqlite3';

/** A SQLite database as SQL text, which can be read in a review. */
export function dump(file: string) {
  const db = new Sqlite(file, { readonly: true });
  const column = (sql: string) => db.prepare(sql).pluck().all() as string[];
  const lines = column(
    "SELECT sql FROM sqlite_schema WHERE sql IS NOT NULL AND name <> 'sqlite_sequence' ORDER BY rowid",
  );
  for (const table of column(
    "SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY name = 'sqlite_sequence', name",
  )) {
    // The inserts above have filled it.
    if (table === 'sqlite_sequence') lines.push('DELETE FROM sqlite_sequence');
    const values = column(`SELECT name FROM pragma_table_info('${table}')`).map((name) => `quote("${name}")`);
    const rows = column(`SELECT ${values.join(" || ', ' || ")} FROM "${table}"`);
    lines.push(...rows.map((row) => `INSERT INTO "${table}" VALUES (${row})`));
  }
  db.close();
  return ['PRAGMA foreign_keys = OFF', ...lines].map((line) => `${line};\n`).join('');
}
