import { existsSync } from "node:fs";
import { compareText, groupBy } from "../../core/collections.js";
import { MANIFEST_STREAM } from "../../evidence/manifest.js";
import { CHARTER_STREAM } from "../../gitstore/format/charter.js";
import { readImported } from "../../session/imported.js";
import { readRecords } from "../../session/session.js";
import { TODO_STREAM } from "../../session/todos.js";
import { Batches, forgottenIn } from "../batches.js";
import type { FolderImporter, ImportContext, ImportResult } from "../folder.js";
import { readJournals } from "./journals.js";
import { findSessions, openSession, type PythonSession } from "./layout.js";

export default {
  exclusive: true,
  recognises: (path) => existsSync(path) && findSessions(path).length > 0,

  async run(context, path) {
    const results: ImportResult[] = [];
    for (const found of findSessions(path, context.warn))
      results.push(await importSession(context, await openSession(found, context.warn)));
    return results;
  },
} satisfies FolderImporter;

async function importSession(context: ImportContext, source: PythonSession): Promise<ImportResult> {
  // These bring in the providers' converters, which merely looking at a folder should not load.
  const [{ EVIDENCE_ORIGIN, readEvidence }, { placer }] = await Promise.all([
    import("./evidence.js"),
    import("./locators.js"),
  ]);
  const name = context.options.session ?? source.name;
  const target = await context.workspace().session({ session: name, actor: context.options.actor });
  const { store } = target;
  const heads = await target.heads();
  const imported = groupBy(await readImported(store, heads), ({ origin }) => origin);
  const keys = (origin: string): string[] => imported.get(origin)?.flatMap((some) => some.keys) ?? [];

  const restricted = await readRecords(store, heads, MANIFEST_STREAM, "restricted");
  const pending = [
    await readEvidence(context, source, {
      known: new Set(keys(EVIDENCE_ORIGIN)),
      restricted: new Set(
        restricted.flatMap(({ visibility, locator }) => (visibility === "restricted" ? locator : [])),
      ),
      workTree: store.repo.workTree,
      isForgotten: await forgottenIn(store),
      place: await placer(context),
    }),
  ];
  const todos = await readRecords(store, heads, TODO_STREAM);
  const charters = await readRecords(store, heads, CHARTER_STREAM);
  for (const root of source.roots) pending.push(await readJournals(source, root, { keys, todos, charters }));

  const added: Record<string, number> = {};
  const all = pending.flat().sort((a, b) => compareText(a.time, b.time));
  const unnamed = source.roots.find(({ path }) => path === source.path)?.actor ?? target.who.actor;
  let done = 0;
  for (const [actor, own] of groupBy(all, (item) => item.actor ?? unnamed)) {
    const batches = new Batches(await context.workspace().session({ session: name, actor }), context.dryRun, added);
    for (const item of own) {
      if (done++ % 50 === 0) context.progress(`importing ${source.name}: ${done} of ${all.length}`);
      const piece = await item.load();
      if (piece) await batches.add(piece);
    }
    await batches.finish();
  }
  return { kind: "python-session", path: source.path, session: target.id, title: source.name, locator: null, added };
}
