import { mapPooled } from "../core/pool.js";
import { isDerived } from "./format/charter.js";
import { git } from "./git.js";
import type { Oid } from "./names.js";
import type { Store } from "./store.js";
import type { Head } from "./tips.js";

/** A commit that took something out, and the state of the ref just before it. */
export interface HandEdit {
  before: Head;
  after: Oid;
}

interface Range {
  head: Head;
  known?: Oid | undefined;
}

/**
 * gotta's own commits only add to a tree, so a tip holds all that its history does. A commit made with plain git
 * can take something out, and leave it in history alone. This finds those between each head and `known`.
 */
export async function handEdits(store: Store, ranges: readonly Range[]): Promise<HandEdit[]> {
  if (store.repo.backend === "js") return [];
  // One search settles the usual case, in which there is none.
  if (ranges.length === 0 || (await removals(store, ranges)).length === 0) return [];
  const found = await mapPooled(ranges, 4, async (range) =>
    (await removals(store, [range])).map(([after, oid]) => ({ before: { ...range.head, oid }, after })),
  );
  return found.flat();
}

/** It goes by what a commit changed, because `git commit --amend` keeps gotta's message. */
async function removals({ repo }: Store, ranges: readonly Range[]): Promise<(readonly [commit: Oid, parent: Oid])[]> {
  const revisions = ranges.map(({ head, known }) => `${head.oid}\n${known ? `^${known}\n` : ""}`).join("");
  const steps = (await git(repo.place, ["rev-list", "--parents", "--stdin"], revisions)).split("\n").flatMap((line) => {
    const [commit, ...parents] = line.split(" ") as [Oid, ...Oid[]];
    return parents.map((parent) => [commit, parent] as const);
  });
  if (steps.length === 0) return [];
  const counts = await git(
    repo.place,
    ["diff-tree", "--stdin", "--always", "-r", "--numstat", "--diff-filter=DMT"],
    steps.map((step) => `${step.join(" ")}\n`).join(""),
  );
  const [, ...changes] = counts.split(/^[0-9a-f]+$/m);
  // A binary file has "-" for its counts.
  const losesLines = (files: string): boolean =>
    [...files.matchAll(/^\S+\t(?!0\t)\S+\t(.*)/gm)].some(([, path = ""]) => !isDerived(path));
  return steps.filter((_, index) => losesLines(changes[index] ?? ""));
}
