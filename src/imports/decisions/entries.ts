import { basename } from "node:path";
import { pathWithin } from "../../core/paths.js";
import { manifestEntry, prepare } from "../../evidence/capture.js";
import { fileLocator } from "../../evidence/sources/files.js";
import { type NewRecord, newRecordId } from "../../gitstore/append.js";
import type { Store } from "../../gitstore/store.js";
import { sealOf } from "../../memory/export.js";
import { importKey } from "../../session/imported.js";
import { forgottenIn } from "../batches.js";
import type { ImportContext } from "../folder.js";
import { LARGEST_FILE, type Shelf } from "./files.js";
import type { Known } from "./known.js";
import { readPage } from "./page.js";
import { type Decision, isDecision, parseDecision } from "./parse.js";

/** One file, and what is to become of it. */
export interface Entry {
  shelf: Shelf;
  path: string;
  /** From the root of the work tree, if it is in there. */
  tracked: string | undefined;
  decision: Decision;
  seal: ReturnType<typeof sealOf>;
  origin: string;
  /** For its text, and for the memory that this gives. */
  keys: [text: string, gist: string];
  /** The memory that stands for it, if one does. */
  id?: string | undefined;
  /** The memory that it gave before it was edited. */
  previous?: string | undefined;
  /** Set if its memory is new: the file as evidence. */
  source?: { record: NewRecord; content: Buffer[] };
  /** It was imported under another name. */
  moved?: boolean;
}

export async function readEntries(context: ImportContext, store: Store, shelf: Shelf): Promise<Entry[]> {
  const { workTree } = store.repo;
  const entries: Entry[] = [];
  for (const path of shelf.paths) {
    const text = await shelf.files.text(path, LARGEST_FILE);
    if (text === undefined) continue;
    // It is redacted before it is cut up, because part of a credential is no longer recognised.
    const page = readPage(context.redactor().text(text).value);
    const taken = shelf.dedicated || isDecision(page) || /^(?:adr\W?)?\d/i.test(basename(path));
    const decision = taken ? parseDecision(page, path) : undefined;
    if (!decision) {
      shelf.files.skip(path, taken ? "it is empty, or a template" : "it does not look like a decision");
      continue;
    }
    const tracked = workTree && pathWithin(workTree, path);
    const { text: title, why } = decision.memory;
    const keys: Entry["keys"] = [importKey("decision", text.trim()), importKey("gist", title, why ?? "")];
    entries.push({
      shelf,
      path,
      tracked,
      decision,
      seal: sealOf(text),
      origin: importKey("file", tracked ?? path),
      keys,
    });
  }
  return entries;
}

/** Works out which files are new, edited, moved, exported from here or forgotten. */
export async function compare(context: ImportContext, store: Store, entries: Entry[], known: Known): Promise<void> {
  const isForgotten = await forgottenIn(store);
  const taken = new Set<string>();
  for (const entry of entries) {
    const { seal, shelf, path, keys } = entry;
    const [key, gist] = keys;
    const last = known.history(entry.origin).at(-1)?.[0];
    const exported = seal && known.exported.has(seal.id) ? { id: known.exported.get(seal.id) } : undefined;
    if (exported && (!seal?.edited || !exported.id)) entry.id = exported.id;
    else if (last === key || (last === undefined && known.has(key))) {
      entry.id = known.memoryOf(key);
      entry.moved = last === undefined;
    } else if (!taken.has(key)) {
      entry.previous = known.memoryOf(last) ?? exported?.id;
      // An edit elsewhere in the file must not bring back the words of a memory that was forgotten.
      const versions = known.history(entry.origin).filter((version) => version[1] === gist);
      if (versions.length > 0 && !known.memoryOf(versions.at(-1)?.[0])) continue;
      const payload = shelf.files.bytes(path, Math.min(LARGEST_FILE, context.maxBytes()));
      if (!payload) continue;
      const locator = fileLocator(path, context.cwd);
      const prepared = await prepare(
        {
          provider: "file",
          locator,
          name: basename(path),
          payload,
          visibility: "local",
          sourceCreatedAt: entry.decision.time,
        },
        { maxBytes: context.maxBytes(), redactor: context.redactor(), warn: context.warn },
      );
      const source = manifestEntry(prepared, { invocation: context.invocation() });
      if (isForgotten(source.record)) continue;
      Object.assign(entry, { id: newRecordId(), source });
      taken.add(key);
      for (const doubt of entry.decision.doubts) context.warn(`${path}: ${doubt}`);
    }
  }
}
