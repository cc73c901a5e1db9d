import type { ForeignDatabase } from "../../catalog/foreign.js";
import { isObject } from "../../core/collections.js";
import { parseJson } from "../../core/json.js";
import type { TranscriptFile } from "../files/file.js";
import { LARGEST_RECORD, LONGEST_STRING, Shortener } from "../files/json-stream.js";
import type { Json } from "../reader.js";

/** What has stood unfinished for longer was broken off, and will stay as it is. */
const LONGEST_WRITING_MS = 3_600_000;

export function isRecent(time: number | undefined): boolean {
  return time !== undefined && Date.now() - time < LONGEST_WRITING_MS;
}

/** A table that holds a JSON object for each key. */
export class JsonTable {
  constructor(
    private readonly file: TranscriptFile,
    private readonly db: ForeignDatabase,
    private readonly names: [table: string, key: string, value: string],
  ) {}

  /** Empty if the row is absent or damaged. */
  async get(wanted: string): Promise<Json> {
    const [table, key, value] = this.names;
    const bytes = await this.db.bytes(value, `FROM ${table} WHERE ${key} = ?`, [wanted], LARGEST_RECORD);
    const short = bytes && bytes.length > LONGEST_STRING ? new Shortener().push(bytes) : bytes;
    const row = parseJson(short?.toString());
    if (bytes !== undefined && row === undefined) this.file.malformed++;
    return isObject(row) ? row : {};
  }
}
