import { isUtf8 } from "node:buffer";
import type Libsql from "libsql";

export interface Query {
  statement: Libsql.Statement;
  /** Makes a row of what the statement gives. */
  rowOf(given: unknown): unknown;
}

/**
 * libsql aborts the whole process on text that is not UTF-8, which one flipped bit in the file can cause. So text crosses
 * as bytes, beside a flag that says it is text, and is checked here.
 */
export function checkedQuery(db: Libsql.Database, sql: string): Query {
  const names = db
    .prepare(sql)
    .columns()
    .map(({ name }) => name);
  const columns = names.map((_, at) => `c${at}`);
  const cells = columns.map((c) => `typeof(${c}) = 'text', iif(typeof(${c}) = 'text', CAST(${c} AS BLOB), ${c})`);
  // The OFFSET keeps SQLite from folding the query into this one, which would work each cell out several times.
  const statement = db
    .prepare(
      `WITH unchecked (${columns}) AS (${sql}\n) SELECT ${cells} FROM (SELECT * FROM unchecked LIMIT -1 OFFSET 0)`,
    )
    .raw();
  const rowOf = (flat: unknown[]): unknown => {
    const row: Record<string, unknown> = {};
    for (const [at, name] of names.entries()) {
      const cell = flat[2 * at + 1];
      // A blob is an ArrayBuffer in libsql's own row objects.
      row[name] = !Buffer.isBuffer(cell) ? cell : flat[2 * at] ? textOf(cell) : new Uint8Array(cell).buffer;
    }
    return row;
  };
  return { statement, rowOf };
}

/** libsql reads the names and types of columns in the same way. */
export function checkSchema(db: Libsql.Database): void {
  const statement = db.prepare("SELECT CAST(group_concat(sql) AS BLOB) FROM sqlite_schema").raw();
  for (const [text] of statement.all([]) as [Buffer | null][]) if (text) textOf(text);
}

export function textOf(bytes: Buffer): string {
  if (!isUtf8(bytes)) throw new Error("the database holds text that is not UTF-8");
  return bytes.toString();
}
