import { encodeText } from "../../config/encoding.js";
import { GottaError } from "../../core/errors.js";
import { writeUserFile } from "../../core/user-file.js";
import type { Change, SetupPlan } from "../changes.js";
import type { Originals } from "./originals.js";
import { type Part, Unfit } from "./part.js";
import { checkWritable, type Project, type ProjectFile } from "./project.js";

export interface FilesPlan extends SetupPlan {
  /** One for each file that had to be left alone. */
  failures: GottaError[];
}

export interface Wishes {
  add: readonly Part[];
  remove: readonly Part[];
  /** The parts of the agents that were set up before, and stay so. They win over `remove`. */
  keep: readonly Part[];
}

/** One change for each file, however many parts and links lead to it. */
export async function planFiles(project: Project, originals: Originals, wishes: Wishes): Promise<FilesPlan> {
  const plan: FilesPlan = { changes: [], notes: [], failures: [] };
  const names = [...new Set([...wishes.add, ...wishes.remove].map(({ file }) => file))];
  for (const name of names.filter((name, at) => !names.slice(0, at).some((other) => project.isSame(name, other)))) {
    const here = (parts: readonly Part[]): Part[] => parts.filter(({ file }) => project.isSame(file, name));
    const [add, keep] = [here(wishes.add), here(wishes.keep)];
    const remove = here(wishes.remove).filter(({ what }) => ![...add, ...keep].some((part) => part.what === what));
    let file: ProjectFile | undefined;
    try {
      file = project.open(name);
      const { text } = file;
      for (const { what } of [...add, ...remove].filter((part) => part.isTaken?.(text)))
        plan.notes.push(`In ${file.name}, ${what} named gotta is not as gotta writes it, and is kept as it is.`);
      if (add.length > 0) originals.note(file, add, keep.length > 0);
      const change = await (add.length > 0 ? addition(file, add) : removal(file, remove, originals));
      if (change) checkWritable(file);
      if (change) plan.changes.push(change);
    } catch (error) {
      if (!(error instanceof Unfit)) throw error;
      if (add.length === 0 && !file?.text.includes("gotta")) continue;
      plan.failures.push(
        new GottaError("bad-config", `${name} was left alone, because ${error.message}`, { hint: error.hint }),
      );
    }
  }
  return plan;
}

function addition(file: ProjectFile, parts: readonly Part[]): Change | undefined {
  const { text, changed } = edit(file, parts, "add");
  if (changed.length === 0) return undefined;
  const what = listed(changed);
  const replaced = changed.map((part) => part.replaces?.(file.text)).find(Boolean);
  const description = !file.bytes
    ? `create ${file.name} with ${what}`
    : replaced
      ? `replace ${replaced} with ${what} in ${file.name}`
      : changed.every((part) => part.isIn(file.text))
        ? `update ${what} in ${file.name}`
        : `add ${what} to ${file.name}`;
  return { description, apply: () => writeUserFile(file.path, encodeText(text, file.format)) };
}

async function removal(file: ProjectFile, parts: readonly Part[], originals: Originals): Promise<Change | undefined> {
  const { text, changed } = edit(file, parts, "remove");
  if (changed.length === 0) return undefined;
  const bytes = (await originals.find(file, changed, text)) ?? (text ? encodeText(text, file.format) : undefined);
  if (!bytes) return { description: `remove ${file.name}`, apply: () => originals.delete(file) };
  if (file.bytes?.equals(bytes)) return undefined;
  return { description: `remove ${listed(changed)} from ${file.name}`, apply: () => writeUserFile(file.path, bytes) };
}

function edit(file: ProjectFile, parts: readonly Part[], how: "add" | "remove"): { text: string; changed: Part[] } {
  let { text } = file;
  const changed = parts.filter((part) => {
    const before = text;
    text = part[how](text);
    return text !== before;
  });
  // Reading the result back catches an edit that would have damaged the file.
  if (changed.some((part) => part.isIn(text) !== (how === "add")))
    throw new Unfit("it cannot be changed safely", "Make the change in an editor.");
  return { text, changed };
}

function listed(parts: readonly Part[]): string {
  return parts.map(({ what }) => what).join(" and ");
}
