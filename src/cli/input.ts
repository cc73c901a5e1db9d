import { fstatSync } from "node:fs";
import { resolve } from "node:path";
import { GottaError, usageError } from "../core/errors.js";
import { formatBytes, MIB, readBounded } from "../core/sizes.js";
import type { TextOptions } from "../plugins/kit/plugin.js";
import type { Streams } from "./streams.js";

/** The most text that one journal command takes. Each record has its own, lower limit. */
const MAX_TEXT_BYTES = 32 * MIB;

/**
 * How long a command that merely might have input waits for the first byte. Agents and scripts often leave an
 * unused stdin open for ever. A shell's pipe is a FIFO, and gets longer than the socket that Node gives a child.
 */
const PATIENCE_MS = { fifo: 1000, other: 100 };

/** Text for journals, from the command line, a file or stdin. */
export class Input {
  constructor(
    private readonly streams: Streams,
    private readonly cwd: string,
    private readonly warn: (message: string) => void,
  ) {}

  stdin(limit: number): Promise<Buffer> {
    return readBounded(this.streams.stdin, limit, "standard input");
  }

  text = async (words: readonly string[], options: TextOptions): Promise<string> => {
    const piped = words.length === 0 && options.fromFile === undefined && !this.streams.stdin.isTTY;
    const text = await this.given(words, { ...options, stdin: options.stdin || piped });
    if (text) return text;
    throw usageError("no text was given", "Give it as words, pipe it in, or use --from-file <path>.");
  };

  optionalText = async (words: readonly string[], options: TextOptions): Promise<string | undefined> => {
    if (words.length > 0 || options.stdin || options.fromFile !== undefined) return this.text(words, options);
    return (await this.hasInput()) ? (await this.given([], { ...options, stdin: true })) || undefined : undefined;
  };

  private async given(words: readonly string[], { stdin, fromFile, encoding }: TextOptions): Promise<string> {
    const dash = words.length === 1 && words[0] === "-";
    if (words.length > 0 && !dash) {
      if (stdin || fromFile !== undefined)
        throw usageError("the text was given twice", "Use words, --stdin or --from-file, and only one of them.");
      return tidy(words.join(" ").replace(/\r\n?/g, "\n").normalize("NFC"));
    }
    if (fromFile !== undefined && fromFile !== "-") {
      const { readLocalFile } = await import("../evidence/sources/files.js");
      return this.decode(await bounded(readLocalFile(resolve(this.cwd, fromFile), MAX_TEXT_BYTES)), fromFile, encoding);
    }
    return stdin || dash || fromFile
      ? this.decode(await bounded(this.stdin(MAX_TEXT_BYTES)), "standard input", encoding)
      : "";
  }

  private async decode(bytes: Buffer, name: string, given: string | undefined): Promise<string> {
    const { cleanText, detectEncoding } = await import("../evidence/decode.js");
    const { stripAnsi } = await import("../evidence/render/text.js");
    const encoding = await detectEncoding(bytes, { given });
    if (!encoding)
      throw new GottaError("not-text", `${name} is not text`, {
        hint: "To keep it as evidence: gotta read <file> --save",
      });
    if (encoding.guessed && encoding.name === "utf-8")
      this.warn(`${name} has bytes that are not valid UTF-8, stored as \ufffd`);
    else if (encoding.guessed)
      this.warn(
        `${name} is not UTF-8 and was read as ${encoding.name}, a guess; if it looks wrong, name its encoding with --encoding`,
      );
    return tidy(cleanText(stripAnsi(encoding.decode(bytes))));
  }

  private async hasInput(): Promise<boolean> {
    if (this.streams.inMemory) return true;
    const stats = fstatSync(0);
    if (stats.isFile()) return stats.size > 0;
    if (stats.isCharacterDevice() || stats.isDirectory()) return false;
    const { stdin } = this.streams;
    let timer: NodeJS.Timeout | undefined;
    const ready = await new Promise<boolean>((settle) => {
      timer = setTimeout(settle, PATIENCE_MS[stats.isFIFO() ? "fifo" : "other"], false);
      stdin.once("readable", () => settle(true)).once("error", () => settle(false));
    });
    clearTimeout(timer);
    if (ready) return stdin.readableLength > 0;
    stdin.destroy();
    if (stats.isFIFO()) this.warn("nothing came through the pipe in time, so nothing was stored; --stdin waits for it");
    return false;
  }
}

/** Drops blank lines around the text, and keeps the first line's indentation if more lines follow. */
function tidy(text: string): string {
  const trimmed = text.trimEnd();
  const start = trimmed.length - trimmed.trimStart().length;
  return trimmed.includes("\n", start) ? trimmed.slice(trimmed.lastIndexOf("\n", start) + 1) : trimmed.slice(start);
}

async function bounded(reading: Promise<Buffer>): Promise<Buffer> {
  try {
    return await reading;
  } catch (error) {
    if (!(error instanceof GottaError) || error.code !== "too-large") throw error;
    throw new GottaError("too-large", `the text is over the ${formatBytes(MAX_TEXT_BYTES)} limit`, {
      hint: "Nothing was stored.",
    });
  }
}
