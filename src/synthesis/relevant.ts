import { displayId, type MemoryView, withModel } from "../memory/describe.js";
import type { Library } from "../memory/library.js";
import type { Memory } from "../session/memories.js";
import { plainName, quoted } from "./brief/sitting.js";
import { type Candidate, mostRelevant } from "./relevance.js";

/** The few memories in force that bear on a prompt, best first. */
export function relevantMemories(library: Library, prompt: string): Memory[] {
  const rows = library.db.rows<[id: string, text: string, body: string, files: { path: string }[]]>(
    "digest, json ->> 'text', body, iif(session = '', json_array(), json -> 'files')",
    `FROM items CROSS JOIN docs ON docs.id = doc
     WHERE stream = 'memory' AND digest NOT IN (SELECT value FROM json_each(?))`,
    [JSON.stringify(library.supersededIds())],
  );
  // A commit's files are left out: that it touched one does not make its reasons about that file.
  const candidates = new Map(
    rows.map(([id, text, body, files]): [string, Candidate] => [
      id,
      { id, text, body, paths: files.map(({ path }) => path) },
    ]),
  );
  return library.byIds(mostRelevant(prompt, [...candidates.values()]));
}

/** A memory for a model's context: in quotes that it cannot close, with its author. */
export function quoteMemory(memory: MemoryView): string {
  const { id, kind, author, time, text, why, rejected, constraints, directives, doubts, conflictsWith } = memory;
  const marks = [
    ...(doubts.length > 0 ? [" [STALE]"] : []),
    ...conflictsWith.slice(0, 3).map((rival) => ` [IN CONFLICT with ${plainName(displayId(rival))}]`),
  ];
  const reasons = Object.entries({
    Why: why,
    Rejected: rejected.map(({ option, reason }) => (reason ? `${option} (${reason})` : option)).join("; "),
    Holds: [...constraints, ...directives].join("; "),
  }).flatMap(([name, reason]) => (reason ? [`\n  ${name}: ${quoted(reason, 60)}`] : []));
  const label = `${plainName(kind)} ${plainName(displayId(id))} (${withModel(plainName(author), memory.model)}, ${plainName(time.slice(0, 10))})`;
  return `- ${label}${marks.join("")}: ${quoted(text, 100)}${reasons.join("")}`;
}
