import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import Sqlite from "libsql";
import { TranscriptFile } from "../../../src/transcripts/files/file.js";
import type { Reader } from "../../../src/transcripts/reader.js";
import type { Place } from "../../support/place.js";

export const homeOf = (place: Place) => place.at("../home");
export const json = (place: Place, path: string, value: unknown) => place.write(path, JSON.stringify(value));

/** A database whose `put` adds or replaces a row. Objects go in as JSON. */
export function database(path: string, schema: string) {
  mkdirSync(dirname(path), { recursive: true });
  const db = new Sqlite(path);
  db.exec(`PRAGMA synchronous = OFF; ${schema}`);
  const cell = (value: unknown) =>
    value && typeof value === "object" && !Buffer.isBuffer(value) ? JSON.stringify(value) : value;
  const put = (table: string, ...row: unknown[]) =>
    db.prepare(`INSERT OR REPLACE INTO ${table} VALUES (${row.map(() => "?").join()})`).run(row.map(cell));
  return { path, put, exec: (sql: string) => db.exec(sql) };
}

export async function isNamed(reader: Reader, path: string): Promise<boolean> {
  const file = await TranscriptFile.open(path);
  try {
    return await reader.recognises(file, true);
  } finally {
    file.close();
  }
}

/** The number of turns that an import adds. */
export async function added(place: Place, ...args: string[]): Promise<number> {
  const { items } = await place.json("import", ...args);
  return items.reduce((sum: number, item: { added: { turn?: number } }) => sum + (item.added.turn ?? 0), 0);
}
