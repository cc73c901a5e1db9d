import { lstatSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { MIB } from "../core/sizes.js";
import type { BlamedLine } from "../gitstore/code/blame.js";
import type { Repository } from "../gitstore/repository.js";

const LARGEST_FILE = 32 * MIB;

/** A file's lines, in its own encoding. Undefined if they are not those of git, which counts by bytes. */
export async function decodedLines(file: string): Promise<string[] | undefined> {
  const { detectEncoding } = await import("../evidence/decode.js");
  const bytes = readFileSync(file);
  const lines = (await detectEncoding(bytes))?.decode(bytes).split("\n");
  if (lines?.length !== bytes.toString("latin1").split("\n").length) return undefined;
  return (lines.at(-1) ? lines : lines.slice(0, -1)).map((line) => line.replace(/^\ufeff|\r$/g, ""));
}

/** For display only: links hash a line as git prints it. */
export async function legible(repo: Repository, path: string, lines: BlamedLine[]): Promise<BlamedLine[]> {
  if (!lines.some(({ text }) => /[\ufffd\ufeff\0]/.test(text))) return lines;
  const file = join(repo.workTree ?? "", path);
  const stats = lstatSync(file, { throwIfNoEntry: false });
  const texts = stats?.isFile() && stats.size <= LARGEST_FILE ? await decodedLines(file) : undefined;
  return lines.map((blamed) => ({ ...blamed, text: texts?.[blamed.line - 1] ?? blamed.text }));
}
