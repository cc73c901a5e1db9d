import { type Stats, statSync } from "node:fs";
import { basename } from "node:path";
import type { ForeignDatabase } from "../../catalog/foreign.js";
import { isObject } from "../../core/collections.js";
import { parseJson } from "../../core/json.js";
import { KIB } from "../../core/sizes.js";
import { detectEncoding } from "../../evidence/decode.js";
import type { Json } from "../reader.js";
import { asUtf8, chunksOf, isZstd, startOf, unpacked, withNewlines } from "./bytes.js";
import { Gathering, piecesOf, Shortener } from "./json-stream.js";

/** How far a file of lines has been read, and what its reader knew there. */
export interface Position {
  offset: number;
  line: number;
  state: Json;
}

export interface FileOptions {
  /** Whether a conversation held in this folder is wanted. A database's reader asks before it reads one. */
  wants?(cwd: string | undefined): boolean;
  elsewhere?: ((id: string) => Promise<boolean>) | undefined;
  /** What the files of this import have claimed so far. */
  claimed?: Set<string>;
  onRead?(bytes: number): void;
}

const HEAD_BYTES = 256 * KIB;
const SAMPLED = { records: 50, items: 5 };

/** A tool's export may begin with a line of its own. */
function isWhole(document: string): boolean {
  return parseJson(document.slice(document.search(/[[{]/))) !== undefined;
}

/** A file that may be a transcript, in any encoding, read as lines, as one JSON document or as a database. */
export class TranscriptFile {
  /** A reader of `newRecords` keeps in `state` what it must know of earlier lines, as plain JSON. */
  position: Position = { offset: 0, line: 0, state: {} };
  /** The number of lines or items that were too large or not JSON. */
  malformed = 0;
  /** It ends in the middle of something, as a file does while it is written. */
  unfinished = false;
  /** Its last turn may still grow, and is left for a later import, even if the file does not change. */
  waiting = false;
  /** The latest of its `lines` had no newline. */
  openEnded = false;
  /** The start of its text; empty if it is not text. */
  head = "";
  isDatabase = false;
  /** The encoding that it is read in, if its start is not valid UTF-8 and has no mark. */
  guessed: string | undefined;
  readonly name: string;
  private packed = false;
  private encoding = "utf-8";
  private endsLinesInCr = false;
  private sampled: Promise<Json[]> | undefined;
  private outlined: Promise<unknown> | undefined;
  private opened: ForeignDatabase | undefined;

  private constructor(
    readonly path: string,
    readonly stats: Stats,
    private readonly options: FileOptions,
  ) {
    this.name = basename(path);
  }

  static async open(path: string, options: FileOptions = {}): Promise<TranscriptFile> {
    const file = new TranscriptFile(path, statSync(path), options);
    let start = await startOf(chunksOf(path, 0), HEAD_BYTES);
    file.isDatabase = start.toString("latin1", 0, 16) === "SQLite format 3\0";
    file.packed = isZstd(start);
    if (file.packed) start = await startOf(file.chunks(), HEAD_BYTES);
    const encoding = file.isDatabase ? undefined : await detectEncoding(start);
    file.encoding = encoding?.name ?? "utf-8";
    file.head = encoding?.decode(start).replace(/^\ufeff+/, "") ?? "";
    // In any other file, a CR by itself is a command's progress, redrawn within one line.
    file.endsLinesInCr = /^[^\r\n]*\r+[^\r\n]/.test(file.head);
    if (file.endsLinesInCr) file.head = file.head.replace(/\r(?!\n)/g, "\n");
    // The start may end in the middle of a character.
    if (encoding?.guessed && (encoding.name !== "utf-8" || /\ufffd[^\ufffd]/.test(file.head)))
      file.guessed = encoding.name;
    return file;
  }

  wants(cwd: string | undefined): boolean {
    return this.options.wants?.(cwd) ?? true;
  }

  /** Whether this conversation is read from another file instead. */
  async isElsewhere(id: string): Promise<boolean> {
    return (await this.options.elsewhere?.(id)) ?? false;
  }

  /** True for the first file of an import that asks. Of several that lead to one conversation, that one reads it. */
  claims(key: string): boolean {
    const { claimed } = this.options;
    return !claimed || (!claimed.has(key) && Boolean(claimed.add(key)));
  }

  /** The first records of a file of JSON lines. */
  sample(): Promise<Json[]> {
    this.sampled ??= (async () => {
      const records: Json[] = [];
      if (!/^[ \t]*\{[ \t]*"/m.test(this.head)) return records;
      let lines = 0;
      for await (const { text } of this.split(0, true)) {
        const record = parseJson(text);
        if (isObject(record)) records.push(record);
        if (++lines >= SAMPLED.records) break;
      }
      return records;
    })();
    return this.sampled;
  }

  /** Every record of a file of JSON lines. */
  records(): AsyncGenerator<Json> {
    return this.recordsFrom({ offset: 0, line: 0, state: {} });
  }

  /** The records from `position` on, for a file that only grows. `position.line` is that of the current one. */
  newRecords(): AsyncGenerator<Json> {
    if (this.packed || this.encoding !== "utf-8") return this.recordsFrom(this.position, false);
    return this.recordsFrom(this.position);
  }

  /** The lines of a text, without their ends. */
  async *lines(): AsyncGenerator<string> {
    for await (const { text, end } of this.split(0, false)) {
      this.openEnded = end === undefined;
      if (text === undefined) this.malformed++;
      else yield text.replace(/^\ufeff+|\r$/g, "");
    }
  }

  /** The file as one JSON value, with only the first few items of each top list. Undefined if it is none. */
  outline(): Promise<unknown> {
    this.outlined ??= (async () => {
      if (!/^\s*[[{]/.test(this.head) || ((await this.sample()).length > 1 && /^\s*\{.*\} *\r?\n\s*\{/.test(this.head)))
        return undefined;
      const firsts = new Map<string, unknown[]>();
      for await (const { list, text } of piecesOf(this.chunks())) {
        if (list !== undefined) {
          const items = firsts.get(list) ?? [];
          if (items.length < SAMPLED.items) firsts.set(list, [...items, parseJson(text)]);
          continue;
        }
        const document = parseJson(text);
        this.unfinished ||= document === undefined && firsts.size > 0;
        if (Array.isArray(document)) return firsts.get("") ?? document;
        return isObject(document) ? { ...document, ...Object.fromEntries(firsts) } : undefined;
      }
      return undefined;
    })();
    return this.outlined;
  }

  /** The objects of the document's list `key`; without one, of the document itself. */
  async *items(key = ""): AsyncGenerator<Json> {
    for await (const { list, text } of piecesOf(this.chunks())) {
      const item = list === key ? parseJson(text) : null;
      if (isObject(item)) yield item;
      else if (item === undefined) this.malformed++;
      else if (list === undefined && text !== undefined) this.unfinished = !isWhole(text);
    }
  }

  /** Opened for reading only. Undefined if it is no database. */
  async database(): Promise<ForeignDatabase | undefined> {
    if (this.isDatabase) this.opened ??= new (await import("../../catalog/foreign.js")).ForeignDatabase(this.path);
    return this.opened;
  }

  close(): void {
    this.opened?.close();
  }

  private async *recordsFrom(position: Position, resumable = true): AsyncGenerator<Json> {
    this.unfinished = false;
    for await (const { text, end } of this.split(position.offset, true)) {
      const record = parseJson(text);
      const before = end === undefined ? structuredClone(position.state) : position.state;
      position.line++;
      if (isObject(record)) yield record;
      else if (text?.trim() === "") position.line--;
      else if (end === undefined) this.unfinished = true;
      else this.malformed++;
      // A last line with no end is read again next time, with what was known before it.
      position.state = before;
      if (end === undefined && text?.trim() !== "") position.line--;
      else if (end !== undefined && resumable) position.offset = end;
    }
  }

  /** `end` is the offset after the line's newline, if it has one. */
  private async *split(start: number, json: boolean): AsyncGenerator<{ text: string | undefined; end?: number }> {
    const line = new Gathering();
    let [offset, shortener] = [start, new Shortener()];
    for await (const chunk of this.chunks(start)) {
      for (let from = 0; from < chunk.length; ) {
        const newline = chunk.indexOf(10, from);
        if (from > 0 && newline >= 0) yield { text: chunk.toString("utf8", from, newline), end: offset + newline + 1 };
        else {
          const piece = chunk.subarray(from, newline < 0 ? undefined : newline);
          line.add(json ? shortener.push(piece) : piece);
          if (newline < 0) break;
          shortener = new Shortener();
          yield { text: line.take(), end: offset + newline + 1 };
        }
        from = newline + 1;
      }
      offset += chunk.length;
    }
    const text = line.take();
    if (text !== "") yield { text };
  }

  private chunks(start = 0): AsyncIterable<Buffer> {
    const raw = chunksOf(this.path, start, this.options.onRead);
    const onDamage = (): void => {
      this.unfinished = true;
    };
    const bytes = this.packed ? unpacked(raw, onDamage) : raw;
    const text = this.encoding === "utf-8" ? bytes : asUtf8(bytes, this.encoding);
    return this.endsLinesInCr ? withNewlines(text) : text;
  }
}
