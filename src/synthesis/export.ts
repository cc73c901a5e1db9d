import type { Artifact } from "../evidence/manifest.js";
import { CHARTER_STREAM } from "../gitstore/format/charter.js";
import { describeMemory } from "../memory/describe.js";
import { EVERYTHING, listMemories } from "../memory/list.js";
import { artifactByDigest } from "../memory/sources.js";
import { ABOUT_STREAM, type About, foldAbout } from "../session/about.js";
import { foldCharter, type Version } from "../session/charter.js";
import { type Entry, LOGS, listEntries, NOTES, OOPS } from "../session/entries.js";
import type { Memory } from "../session/memories.js";
import type { Session } from "../session/session.js";
import { listTodos, type Todo } from "../session/todos.js";
import { manifest } from "./manifest.js";
import { commitIds, type LinkedCommit, linkedCommit } from "./web/commits.js";
import type { Web } from "./web/web.js";

/** An artifact's name is made from its title in a way that no pattern would find, so an export goes by digests. */
export type ExportedArtifact = Omit<Artifact, "name" | "artifactLocator" | "invocation" | "session"> & { text: string };

export interface ExportedMemory extends Omit<Memory, "cites"> {
  status: string;
  supersededBy: string[];
  withdrawn: boolean;
  /** The locator is null for restricted evidence that is left out. */
  cites: { contentLocator: string; locator: string | null; changed: boolean; forgotten: boolean }[];
}

export interface SessionExport extends About {
  session: string;
  want: Version[];
  goal: Version[];
  todos: Todo[];
  memories: ExportedMemory[];
  commits: LinkedCommit[];
  notes: Entry[];
  logs: Entry[];
  oops: Entry[];
  /** How many restricted artifacts are left out. */
  restrictedLeftOut: number;
}

/** All of a session, oldest first. The evidence is read as it is asked for, since it can be far larger than memory. */
export async function exportSession(
  web: Web,
  session: Session,
  { includeRestricted, now }: { includeRestricted: boolean; now: number },
): Promise<{ records: SessionExport; evidence: Iterable<ExportedArtifact> }> {
  const { db, library } = web;
  const actor = session.who.onlyActor;
  const isHidden = (artifact: Artifact | undefined): boolean =>
    !includeRestricted && artifact?.visibility === "restricted";
  const artifacts = manifest(db, { session: web.session, actor }, EVERYTHING).items.reverse();
  // An earlier revision is as private as the one that was marked.
  const hidden = new Set(artifacts.filter(isHidden).map(({ locator }) => locator));
  const charter = (await session.records(CHARTER_STREAM)).filter((record) => session.shows(record.actor));
  const [notes = [], logs = [], oops = []] = await Promise.all(
    [NOTES, LOGS, OOPS].map(
      async (journal) => (await listEntries(session, journal, { ...EVERYTHING, fields: {} })).items,
    ),
  );
  const memories = listMemories(library, { session: web.session, actor }, EVERYTHING)
    .items.reverse()
    .map((memory): ExportedMemory => {
      const { status, supersededBy, withdrawn, cites: used } = describeMemory(library, memory, now);
      const cites = memory.cites.map(({ digest, locator }, index) => ({
        contentLocator: `content:${digest}`,
        locator: hidden.has(locator) || isHidden(artifactByDigest(db, digest)) ? null : (used[index]?.locator ?? null),
        changed: Boolean(used[index]?.changed),
        forgotten: used[index]?.state === "forgotten",
      }));
      return { ...memory, status, supersededBy, withdrawn, cites };
    });

  function* evidence(): Iterable<ExportedArtifact> {
    for (const artifact of artifacts.filter(({ locator }) => !hidden.has(locator))) {
      const { name: _, artifactLocator: _a, invocation: _i, session: _s, fetches: _f, actors: _n, ...kept } = artifact;
      yield { ...kept, text: web.text(artifact) };
    }
  }

  const records = {
    session: web.session,
    ...foldAbout(await session.records(ABOUT_STREAM)),
    want: foldCharter(charter, "want"),
    goal: foldCharter(charter, "goal"),
    todos: await listTodos(session),
    memories,
    commits: commitIds(web)
      .reverse()
      .map((commit) => linkedCommit(web, commit)),
    ...{ notes, logs, oops },
    restrictedLeftOut: artifacts.filter(({ locator }) => hidden.has(locator)).length,
  };
  return { records, evidence: evidence() };
}
