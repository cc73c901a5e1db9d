import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { GottaError } from "../core/errors.js";
import { writeAtomic } from "../core/files.js";
import { type CodeCommit, commitsById } from "../gitstore/code/log.js";
import { withLibrary } from "../history/library.js";
import { link, patchesOf } from "../history/link.js";
import { commitsUsing } from "../history/why.js";
import { displayId } from "../memory/describe.js";
import type { Library } from "../memory/library.js";
import { inherited, remember } from "../memory/remember.js";
import { standingWord } from "../memory/standing-word.js";
import { type Memory, memoryText } from "../session/memories.js";
import type { Session } from "../session/session.js";
import { unlinked } from "../session/worktree-state.js";
import { asDocument, type Edit, edited } from "./edits.js";
import { MEMORY_RULES, pageOf, wordingOf } from "./memory-page.js";
import { freeName, type Subject } from "./subject.js";

export async function openMemory(
  session: Session,
  typed: string,
  progress: (message: string) => void,
): Promise<Subject> {
  const { store } = session;
  const memory = await withLibrary(store, progress, (library) => inForce(library, library.find(typed)));
  const name = displayId(memory.id);
  const lines = pageOf(memory);
  const textAfter = (edits: readonly Edit[]): string => asDocument(edited(lines, edits));
  const impact = memory.details.find(({ label }) => label === "Impact")?.text;

  return {
    ...{ kind: "memory", name, locator: `record:${memory.id}`, lines, offset: 0, rules: MEMORY_RULES },
    whole: asDocument(lines),
    unsent: [
      memoryText(memory),
      ...memory.files.map(({ path }) => path),
      ...memory.cites.map(({ locator }) => locator),
    ],
    cited: () => memory.cites.map(({ digest }) => `content:${digest}`),
    preview: (edits) => ({ text: textAfter(edits), bytes: Buffer.from(textAfter(edits)) }),

    setAside(edits, spare) {
      const path = freeName(join(spare, "memory.md"), "polished");
      writeAtomic(path, textAfter(edits));
      return path;
    },

    checkWritable() {
      if (memory.constraints.length + memory.directives.length + memory.details.length === (impact ? 1 : 0)) return;
      throw new GottaError("not-ready", `${name} has commit trailers that a polished memory could not carry on`, {
        hint: `To see a better wording all the same: gotta polish ${name} --dry-run`,
      });
    },

    async save(edits, model) {
      const wording = wordingOf(edited(lines, edits), memory);
      if (isDeepStrictEqual(wording, wordingOf(lines, memory))) return undefined;
      if (!wording.text) throw new GottaError("bad-response", `the changes leave ${name} without its statement`);
      const commits = await withLibrary(store, progress, async (library) =>
        (await commitsUsing(library, store, inForce(library, library.find(memory.id)).id)).map(({ commit }) => commit),
      );
      const { kind, related, confidence } = memory;
      const fields = { ...inherited([memory]), ...wording, kind, related, impact, model, supersedes: [memory.id] };
      // The next commit gets it only if that would have got the original.
      const background = !unlinked(store.repo, session.id).some((item) => item.name === memory.id);
      const given = { ...fields, why: wording.why ?? undefined, confidence: confidence ?? undefined };
      const [{ id }] = (await remember(session, [given], { background })) as [Memory];
      await linkAll(session, memory, commits, id);
      return { name: displayId(id), locator: `record:${id}` };
    },
  };
}

function inForce(library: Library, memory: Memory): Memory {
  const { status, supersededBy, withdrawn } = library.standing(memory.id);
  if (status !== "superseded") return memory;
  const ids = supersededBy.map(displayId);
  const fate = ids.length > 0 ? `superseded by ${ids.join(", ")}` : standingWord({ status, withdrawn });
  throw new GottaError("conflict", `${displayId(memory.id)} has been ${fate}`, {
    hint: ids.map((id) => `To polish that: gotta polish ${id}`),
  });
}

/** Links the new memory to the original's commits, so that `gotta why` tells it. */
async function linkAll(session: Session, original: Memory, linked: CodeCommit[], id: string): Promise<void> {
  const { repo } = session.store;
  const own = original.origin === "commit" && original.commit ? [original.commit] : [];
  const wanted = [...own, ...linked.map(({ oid }) => oid)];
  const present = repo.backend === "git" && wanted.length > 0 ? await commitsById(repo, wanted) : [];
  const patches =
    present.length > 0
      ? await patchesOf(
          repo,
          present.map(({ oid }) => oid),
        )
      : undefined;
  for (const commit of new Map([...linked, ...present].map((one) => [one.oid, one])).values())
    await link(session, commit, patches?.get(commit.oid) ?? [], { evidence: [], memories: [id] });
}
