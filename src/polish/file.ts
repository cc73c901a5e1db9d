import { accessSync, constants, existsSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { GottaError, usageError } from "../core/errors.js";
import { readIfPresent, writeAtomic } from "../core/files.js";
import { formatBytes, MIB } from "../core/sizes.js";
import { writeUserFile } from "../core/user-file.js";
import { fileLocator, readLocalFile } from "../evidence/sources/files.js";
import { citedIn } from "./cited.js";
import { asDocument, type Edit, edited, shifted } from "./edits.js";
import { frontMatterOf } from "./front-matter.js";
import { fencesOf } from "./markdown.js";
import { statusEdits } from "./status.js";
import { freeName, type Subject } from "./subject.js";
import { TextFile } from "./text-file.js";

const LARGEST = MIB;
const LONGEST_LABEL = 40;

export interface FileOptions {
  encoding?: string | undefined;
  status?: string | undefined;
  /** The result goes to a new file, named after this audience. */
  copyFor?: string | undefined;
}

export async function openFile(cwd: string, name: string, options: FileOptions): Promise<Subject> {
  const path = resolve(cwd, name);
  const label = options.copyFor === undefined ? undefined : labelOf(options.copyFor);
  const file = await TextFile.of(name, await bytesOf(name, path), options.encoding);
  const real = realpathSync(path);
  const front = frontMatterOf(name, file.lines);
  refuseUnmerged(file);
  const offset = front ? front.end + 1 : 0;
  const status = options.status === undefined ? [] : statusEdits(name, file.lines, front, options.status);
  const all = (edits: readonly Edit[]): Edit[] => [...status, ...edits.map((edit) => shifted(edit, offset))];
  const textAfter = (edits: readonly Edit[]): string => asDocument(edited(file.lines, all(edits)));
  const mode = (statSync(real).mode & 0o777) | 0o200;
  const writeBeside = (suffix: string, bytes: Buffer | string): { name: string; locator: string } => {
    const free = freeName(path, suffix);
    writeAtomic(free, bytes, { mode });
    return { name: join(dirname(name), basename(free)), locator: fileLocator(free, cwd) };
  };
  const whole = asDocument(file.lines);
  const { name: encoding } = file.encoding;

  return {
    ...{ kind: "file", name, locator: fileLocator(real, cwd), lines: file.lines.slice(offset), offset, whole },
    cited: () => citedIn(whole, fileLocator(path, cwd)),
    rules: encoding.startsWith("utf-") ? [] : [`Use only characters that ${encoding} can hold.`],
    preview: (edits) => ({ text: textAfter(edits), bytes: file.with(all(edits)) }),

    setAside(edits, spare) {
      try {
        return writeBeside("polished", textAfter(edits)).name;
      } catch {
        // What stopped the save may stop any write to that folder.
        const free = freeName(join(spare, basename(path)), "polished");
        writeAtomic(free, textAfter(edits), { mode });
        return free;
      }
    },

    checkWritable() {
      for (const needed of label ? [dirname(path)] : [real, dirname(real)]) accessSync(needed, constants.W_OK);
      file.with(status);
    },

    async save(edits) {
      const bytes = file.with(all(edits));
      if (bytes.equals(file.bytes)) return undefined;
      if (label) return writeBeside(label, bytes);
      if (!readIfPresent(path)?.equals(file.bytes) || realpathSync(path) !== real)
        throw new GottaError("conflict", `${name} changed while it was being polished, so it was not overwritten`);
      writeUserFile(real, bytes);
      return { name, locator: fileLocator(real, cwd) };
    },
  };
}

async function bytesOf(name: string, path: string): Promise<Buffer> {
  const stats = existsSync(path) ? statSync(path) : undefined;
  if (!stats?.isFile()) {
    const reason = stats ? "it is not a file" : "there is no such file";
    throw new GottaError("unreadable-file", `cannot read ${name}: ${reason}`, {
      hint: "Name one Markdown file, or a memory by its id.",
    });
  }
  if (stats.size > LARGEST)
    throw new GottaError("too-large", `${name} is over the ${formatBytes(LARGEST)} that can be polished`, {
      hint: "Split it into several documents.",
    });
  return readLocalFile(path, LARGEST);
}

function refuseUnmerged({ name, lines }: TextFile): void {
  const fences = fencesOf(lines);
  const at = lines.findIndex((line, index) => line.startsWith("<<<<<<< ") && !fences[index]);
  if (at >= 0 && lines.slice(at).some((line) => line.startsWith(">>>>>>> ")))
    throw new GottaError("conflict", `${name} has a merge conflict at line ${at + 1}`, { hint: "Resolve it first." });
}

/** Only letters, digits and hyphens, so that it cannot lead out of the folder. */
function labelOf(audience: string): string {
  const words = audience
    .normalize("NFC")
    .toLowerCase()
    .match(/[\p{L}\p{M}\p{N}]+/gu);
  if (words) return [...words.join("-")].slice(0, LONGEST_LABEL).join("").replace(/-$/, "");
  throw usageError("--for needs words", 'Name the readers: --for "new developers"');
}
