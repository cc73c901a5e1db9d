import {
  closeSync,
  constants,
  copyFileSync,
  mkdtempSync,
  openSync,
  readSync,
  realpathSync,
  rmSync,
  statSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import Libsql from "libsql";
import { messageOf } from "../core/errors.js";
import { KIB, MIB } from "../core/sizes.js";

type Values = readonly (string | number)[];

/** libsql frees a query's memory only between turns of the event loop. */
const BYTES_A_TURN = 2 * MIB;
const BYTES_A_QUERY = 4 * KIB;
const RETRY = { times: 400, afterMs: 5 };

/**
 * Another program's SQLite file, which is read and never written. Every query is read to its end at once, so that no
 * lock keeps that program waiting, and as bytes, since libsql aborts the process on text that is not UTF-8.
 */
export class ForeignDatabase {
  private readonly path: string;
  private readonly statements = new Map<string, Libsql.Statement>();
  private db: Libsql.Database;
  /** The file's time of change, if it is read without locks. */
  private unlockedAt: number | undefined;
  private scratch: string | undefined;
  private unfreed = 0;

  constructor(path: string) {
    this.path = realpathSync(path);
    this.db = this.open();
  }

  /** None if there is no such table. */
  columns(table: string): string[] {
    const from = `FROM sqlite_master AS item, pragma_table_info(item.name) AS field
      WHERE item.type = 'table' AND item.name = ?`;
    return this.texts(["field.name"], from, [table]).map(([name]) => name ?? "");
  }

  /** Rows of short values, such as keys, each as text. An empty one is undefined. */
  texts(columns: readonly string[], from: string, values: Values = []): (string | undefined)[][] {
    const short = columns.map((column) => `substr(CAST(${column} AS BLOB), 1, ${BYTES_A_QUERY})`);
    return this.query(`SELECT ${short.join(", ")} ${from}`, values).map((row) => row.map((cell) => cell?.toString()));
  }

  /** One value that may be large. It is null if it has more than `most` bytes, and undefined if there is none. */
  async bytes(column: string, from: string, values: Values, most: number): Promise<Buffer | null | undefined> {
    if (this.unfreed > BYTES_A_TURN) {
      this.unfreed = 0;
      await setImmediate();
    }
    const fitting = `CASE WHEN octet_length(${column}) <= ${most} THEN CAST(${column} AS BLOB) END`;
    const [[value, type] = []] = this.query(
      `SELECT ${fitting}, CAST(typeof(${column}) AS BLOB) ${from} LIMIT 1`,
      values,
    );
    return value ?? (type === undefined || type.toString() === "null" ? undefined : null);
  }

  close(): void {
    this.statements.clear();
    this.db.close();
    this.removeScratch();
  }

  private query(sql: string, values: Values): (Buffer | undefined)[][] {
    if (this.unlockedAt !== undefined && this.unlockedAt !== statSync(this.path).mtimeMs) {
      this.close();
      this.db = this.open();
    }
    const statement = this.statements.get(sql) ?? patiently(() => this.db.prepare(sql).raw());
    this.statements.set(sql, statement);
    this.unfreed += BYTES_A_QUERY;
    return patiently(() => statement.all(values) as (ArrayBuffer | null)[][]).map((row) =>
      row.map((cell) => {
        this.unfreed += cell?.byteLength ?? 0;
        return cell ? Buffer.from(cell) : undefined;
      }),
    );
  }

  /** Even to read a database that has a write-ahead log, SQLite would create the log and its index beside it. */
  private open(): Libsql.Database {
    const [log, index] = ["-wal", "-shm"].map((end) => statSync(this.path + end, { throwIfNoEntry: false }));
    this.unlockedAt = undefined;
    if (log && index) return connect(this.path, "&readonly_shm=1");
    if (log?.size) return this.openCopy();
    if (!usesLog(this.path)) return connect(this.path, "");
    this.unlockedAt = statSync(this.path).mtimeMs;
    return connect(this.path, "&immutable=1");
  }

  private openCopy(): Libsql.Database {
    this.scratch = mkdtempSync(join(tmpdir(), "gotta-"));
    try {
      const copy = join(this.scratch, "copy");
      for (const end of ["", "-wal"]) copyFileSync(this.path + end, copy + end, constants.COPYFILE_FICLONE);
      return connect(copy, "");
    } finally {
      // What is open stays readable, and so not even a kill leaves the copy behind.
      this.removeScratch();
    }
  }

  private removeScratch(): void {
    try {
      if (this.scratch) rmSync(this.scratch, { recursive: true, force: true });
    } catch {
      // Windows does not remove a file while it is open.
    }
  }
}

function connect(path: string, options: string): Libsql.Database {
  // SQLite takes a network share only as a path that starts with two slashes.
  const url = pathToFileURL(path).href.replace(/^file:\/\/(?!\/)/, "file:////");
  const db = new Libsql(`${url}?mode=ro${options}`);
  try {
    db.exec("PRAGMA busy_timeout = 5000; PRAGMA trusted_schema = OFF; PRAGMA query_only = ON");
    patiently(() => db.exec("PRAGMA schema_version"));
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

/** A reader that may not write to the log's index is refused, not made to wait, while a writer is changing it. */
function patiently<T>(read: () => T): T {
  for (let attempt = 1; ; attempt++) {
    try {
      return read();
    } catch (error) {
      if (attempt >= RETRY.times || !messageOf(error).includes("readonly database")) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY.afterMs);
    }
  }
}

function usesLog(path: string): boolean {
  const [fd, header] = [openSync(path, "r"), Buffer.alloc(20)];
  try {
    readSync(fd, header);
    return header[19] === 2;
  } finally {
    closeSync(fd);
  }
}
