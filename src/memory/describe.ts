import type { Citation, Memory } from "../session/memories.js";
import type { Library, Standing } from "./library.js";
import { type UsedSource, usedSource } from "./sources.js";

export type Signal = "age" | "drift" | "expired" | "low-confidence" | "superseded-dependency" | "source-changed";

/** A reason to look at a memory again. */
export interface Doubt {
  signal: Signal;
  message: string;
  /** Shows more. */
  command: string | null;
}

/** A memory as commands show it: with where it stands, its sources, and what speaks against it. */
export interface MemoryView extends Omit<Memory, "cites">, Standing {
  cites: (UsedSource & { quote?: string })[];
  doubts: Doubt[];
}

/** Adds all that the index alone can tell. Age and drift are for `memory stale`, which is asked for them. */
export function describeMemory(library: Library, memory: Memory, now: number): MemoryView {
  const standing = library.standing(memory.id);
  const cites = memory.cites.map((cite) => ({
    ...usedSource(library.db, cite, memory.session),
    ...quoteOf(library, cite),
  }));
  const doubts = [...changedSources(cites), ...expired(memory, now), ...lostDependencies(library, memory)];
  if (memory.confidence === "low")
    doubts.push({ signal: "low-confidence", message: "it was recorded with low confidence", command: null });
  return { ...memory, ...standing, cites, doubts: standing.status === "superseded" ? [] : doubts };
}

/** A memory that was just written. Its citations have the names that `describeMemory` gives them, without the index. */
export function describeWritten(
  memory: Memory,
): Omit<Memory, "cites"> & { cites: Pick<UsedSource, "locator" | "contentLocator">[] } {
  return {
    ...memory,
    cites: memory.cites.map(({ locator, digest }) => ({ locator, contentLocator: `content:${digest}` })),
  };
}

const LONGEST_QUOTE_BYTES = 8192;

/** A quote is read from the evidence each time, so it is only ever where the evidence is. */
function quoteOf({ db }: Library, { digest, rendering, passage }: Citation): { quote: string } | undefined {
  if (!passage) return undefined;
  const [start, end] = passage;
  const [row] = db.all<{ bytes: string }>(
    `SELECT hex(substr(CAST(body AS BLOB), ?, ?)) AS bytes FROM items JOIN docs ON docs.id = doc
     WHERE digest = ? AND stream = 'manifest' AND json ->> 'renderingDigest' = ? LIMIT 1`,
    [start + 1, Math.min(end - start, LONGEST_QUOTE_BYTES), digest, rendering],
  );
  return row?.bytes ? { quote: Buffer.from(row.bytes, "hex").toString() } : undefined;
}

export function diffCommand({ artifactLocator, changed }: UsedSource): string {
  return `gotta read ${changed?.artifactLocator} --diff --against ${artifactLocator}`;
}

function changedSources(cites: readonly UsedSource[]): Doubt[] {
  return cites
    .filter(({ changed }) => changed)
    .map((cite) => ({
      signal: "source-changed",
      message: `a cited source has changed since: ${cite.title ?? cite.locator}`,
      command: diffCommand(cite),
    }));
}

/** `[until:2026-03]` holds to the end of that month, and `[until:2026-03-15]` to the end of that day, in local time. */
function expired({ text, why, directives, constraints }: Memory, now: number): Doubt[] {
  const hints = [text, why ?? "", ...directives, ...constraints]
    .join("\n")
    .matchAll(/\[until:\s*(\d{4})-(\d\d)(?:-(\d\d))?\]/g);
  return [...hints].flatMap(([hint, year, month, day]) => {
    const end = day
      ? new Date(Number(year), Number(month) - 1, Number(day) + 1)
      : new Date(Number(year), Number(month), 1);
    return end.getTime() <= now ? [{ signal: "expired" as const, message: `${hint} has passed`, command: null }] : [];
  });
}

function lostDependencies(library: Library, { dependsOn }: Memory): Doubt[] {
  return dependsOn.flatMap((reference) => {
    const id = library.idOf(reference);
    if (!id || library.standing(id).status !== "superseded") return [];
    const message = `it depends on ${displayId(id)}, which is superseded`;
    return [{ signal: "superseded-dependency" as const, message, command: `gotta memory show ${displayId(id)}` }];
  });
}

/** An author's name, followed by the model that wrote for them. A record can say anything, so only a name is kept. */
export function withModel(author: string, model: string | null | undefined): string {
  return model
    ? `${author}, written by ${model.replace(/[^\p{L}\p{N}._:/@-]+/gu, "").slice(0, 80) || "a model"}`
    : author;
}

/** A trailer's id whole, and a record's cut to the same length. */
export function displayId(id: string): string {
  return id.length <= 10 ? id : id.slice(0, 8);
}
