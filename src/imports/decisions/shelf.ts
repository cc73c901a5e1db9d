import { compareText } from "../../core/collections.js";
import { writerName } from "../../gitstore/names.js";
import { watchCommits } from "../../history/link.js";
import { recordLocator } from "../../session/find-record.js";
import { Batches } from "../batches.js";
import type { ImportContext, ImportResult } from "../folder.js";
import { addingCommits, linksFor, namedCommits } from "./commits.js";
import { compare, readEntries } from "./entries.js";
import type { Shelf } from "./files.js";
import { readKnown } from "./known.js";
import { outcomesOf, piecesOf } from "./records.js";
import { Succession } from "./succession.js";

const DEFAULT_SESSION = "decisions";

/** Stores what is new in a folder of decisions as memories. */
export async function importShelf(context: ImportContext, shelf: Shelf): Promise<ImportResult> {
  const { session: name = DEFAULT_SESSION, actor } = context.options;
  const session = await context.workspace().session({ session: name, actor });
  const { store } = session;
  context.progress(`reading ${shelf.path}`);
  const entries = await readEntries(context, store, shelf);
  const sealed = entries.flatMap(({ seal }) => seal?.id ?? []);
  const known = await readKnown(store, sealed, context.progress);
  await compare(context, store, entries, known);

  // Where a file does not say when or by whom, its commit does.
  const named = await namedCommits(store, entries);
  const unsigned = entries.filter(({ source, decision }) => source && !(decision.time && decision.author));
  const adding = unsigned.length > 0 ? await addingCommits(store, shelf.path) : undefined;
  for (const entry of unsigned) {
    const { decision, path, tracked } = entry;
    const commit = named.get(entry) ?? adding?.get(tracked);
    decision.time ??= new Date(commit?.authoredAt ?? shelf.files.stat(path)?.mtimeMs ?? context.now()).toISOString();
    decision.author ??= commit && context.redactor().text(commit.author).value;
  }
  entries.sort((a, b) => compareText(a.decision.time ?? "", b.decision.time ?? ""));

  const added: Record<string, number> = {};
  const batches = new Batches(session, context.dryRun, added);
  const links = await linksFor(store, named, known);
  const succession = new Succession(entries, known.succeeded);
  for (const piece of [...piecesOf(entries, succession), ...links.values()]) await batches.add(piece);
  await batches.finish();
  if (links.size > 0 && !context.dryRun) watchCommits(store, [...links.keys()], writerName(session.who));

  const only = entries.find(({ path }) => path === shelf.path);
  const locator = only?.id && !(context.dryRun && only.source) ? recordLocator(only.id) : null;
  const title = only?.decision.memory.text.split("\n", 1)[0] ?? null;
  const memories = outcomesOf(entries, succession);
  return { kind: "decisions", path: shelf.path, session: session.id, title, locator, added, memories };
}
