import { rmSync } from "node:fs";
import { dirname } from "node:path";
import Libsql from "libsql";
import { codeOf, GottaError, messageOf } from "../core/errors.js";
import { makeDirectory } from "../core/files.js";
import { checkedQuery, checkSchema, type Query, textOf } from "./checked-rows.js";
import { SCHEMA } from "./schema.js";

export type Value = string | number | Buffer | null;

/** Another process may be building a large index, and waiting for it beats building it twice. */
const BUSY_TIMEOUT_MS = 600_000;

/** The index's SQLite file, with its statements prepared once. */
export class Database {
  private readonly db: Libsql.Database;
  private readonly statements = new Map<string, Libsql.Statement>();
  private readonly queries = new Map<string, Query>();
  /** The file was empty when this process opened it, so it holds no old damage. */
  private fresh = false;

  constructor(readonly path: string) {
    if (path !== ":memory:") makeDirectory(dirname(path));
    this.db = new Libsql(path);
    try {
      // A query reads each page once, and fresh memory for a larger cache would cost more than the reads.
      this.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}; PRAGMA synchronous = NORMAL; PRAGMA cache_size = -1000`);
      this.exec("PRAGMA cell_size_check = ON");
      if (this.all<{ user_version: number }>("PRAGMA user_version")[0]?.user_version === 0) {
        this.exec(`PRAGMA page_size = 16384; BEGIN IMMEDIATE; ${SCHEMA} COMMIT`);
        this.fresh = true;
      } else checkSchema(this.db);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  exec(sql: string): void {
    this.db.exec(sql);
  }

  all<Row>(sql: string, values: readonly Value[] = []): Row[] {
    const { statement, rowOf } = this.query(sql);
    return statement.all(values).map(rowOf) as Row[];
  }

  *iterate<Row>(sql: string, values: readonly Value[]): Iterable<Row> {
    const { statement, rowOf } = this.query(sql);
    const cursor = statement.iterate(values) as Iterable<unknown>;
    let finished = false;
    try {
      for (const row of cursor) yield rowOf(row) as Row;
      finished = true;
    } finally {
      // A statement that is left halfway keeps its lock, and libsql has no way to stop one.
      if (!finished) for (const _ of cursor);
    }
  }

  /** Many small rows as arrays. One JSON text crosses from SQLite far faster than row objects do. */
  rows<Row extends readonly unknown[]>(columns: string, from: string, values: readonly Value[]): Row[] {
    const sql = `SELECT CAST(json_group_array(json_array(${columns})) AS BLOB) ${from}`;
    const [row] = this.prepared(sql).raw().all(values) as [Buffer][];
    return row ? (JSON.parse(textOf(row[0])) as Row[]) : [];
  }

  /** Returns the id of the row that was inserted. */
  run(sql: string, values: readonly Value[]): number {
    return Number(this.prepared(sql).run(values).lastInsertRowid);
  }

  /** Throws unless SQLite finds the file sound, and the word index true to the documents. */
  verify(): void {
    const finding = this.all<{ finding: string }>("SELECT integrity_check AS finding FROM pragma_integrity_check(1)")[0]
      ?.finding;
    if (finding !== "ok") throw new Error(`the database is malformed: ${finding}`);
    this.exec("INSERT INTO words (words, rank) VALUES ('integrity-check', 1)");
  }

  /** Empties the index, and overwrites what it held. */
  clear(): void {
    this.exec(`
      PRAGMA secure_delete = ON;
      INSERT INTO words (words) VALUES ('delete-all');
      DELETE FROM refs; DELETE FROM docs; DELETE FROM sketches; DELETE FROM items; DELETE FROM tallies;
      DELETE FROM facts; DELETE FROM facets; DELETE FROM events; DELETE FROM sources; DELETE FROM terms;
      DELETE FROM targets; DELETE FROM edges; DELETE FROM event_tallies; DELETE FROM sites; DELETE FROM vectors;
    `);
  }

  /** libsql keeps the connection until its statements are collected, and so its locks, unless they are given up. */
  close(): void {
    try {
      this.exec(`${this.db.inTransaction ? "ROLLBACK; " : ""}PRAGMA shrink_memory`);
    } catch {
      // A damaged index is about to be deleted.
    }
    this.db.close();
  }

  private query(sql: string): Query {
    if (this.fresh || !/^\s*(?:SELECT|WITH)\b/.test(sql)) return { statement: this.prepared(sql), rowOf: (row) => row };
    const query = this.queries.get(sql) ?? checkedQuery(this.db, sql);
    this.queries.set(sql, query);
    return query;
  }

  private prepared(sql: string): Libsql.Statement {
    const statement = this.statements.get(sql) ?? this.db.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }
}

export function deleteDatabase(path: string): void {
  for (const suffix of ["-journal", ""]) rmSync(path + suffix, { force: true });
}

/** A failure of the index itself, not of the sessions that it is built from. */
export function isDatabaseFailure(error: unknown): boolean {
  return (
    /^(?:SQLITE_|EACCES|EROFS|EPERM|ENOSPC)/.test(codeOf(error) ?? "") ||
    /sqlite|database|vtable constructor/i.test(error instanceof GottaError ? "" : messageOf(error))
  );
}
