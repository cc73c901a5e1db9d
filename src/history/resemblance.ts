import { basename } from "node:path/posix";
import { type CodeCommit, subjectOf } from "../gitstore/code/log.js";
import type { FilePatch } from "../gitstore/code/patches.js";
import type { Link } from "../session/links.js";
import { addedHashes, isWhole, patchIdOf, splitHashes } from "./fingerprint.js";

/** A commit, in the terms in which links are compared with it. */
export interface Shape {
  subject: string;
  authoredAt: number;
  patchId: string | undefined;
  /** The telling lines that it adds, by path. */
  lines: Map<string, Set<string>>;
}

/** A squash can have changed some of an earlier commit's lines, but most must still be there. */
const MOST = 0.6;
/** With fewer lines than this in common, the commit must also touch every file that the link names. */
const SEVERAL = 3;

export function shapeOf({ message, authoredAt }: CodeCommit, patch: readonly FilePatch[]): Shape {
  return {
    subject: subjectOf(message),
    authoredAt,
    patchId: patchIdOf(patch),
    lines: new Map(patch.map((file) => [file.path, addedHashes(file)])),
  };
}

/** The same without reading the patch, where one of the commit's own links has it all. */
export function recordedShape({ message, authoredAt }: CodeCommit, own: readonly Link[]): Shape | undefined {
  const link = own.find(isWhole);
  if (!link) return undefined;
  const lines = new Map(link.files.map((file) => [file.path, new Set(splitHashes(file.lines))]));
  return { subject: subjectOf(message), authoredAt, patchId: link.patchId, lines };
}

/** Whether the linked commit's change is in this commit, and how that shows. No link is better than a wrong one. */
export function resemblance(link: Link, shape: Shape): "patch-id" | "content" | undefined {
  const recorded = link.files.map(({ path, lines }) => ({ path, hashes: splitHashes(lines) }));
  const total = recorded.reduce((sum, { hashes }) => sum + hashes.length, 0);
  // git keeps both of these through a rebase or a cherry-pick, even one with conflicts.
  const sameOrigin = link.authoredAt === shape.authoredAt && link.subject === shape.subject.slice(0, 200);
  // Two people can add the same brace, or delete the same line, for different reasons.
  if (
    link.patchId &&
    link.patchId === shape.patchId &&
    (total > 0 || link.authoredAt === shape.authoredAt || link.subject === shape.subject)
  )
    return "patch-id";

  const inFile = (path: string): Set<string> | undefined =>
    shape.lines.get(path) ?? [...shape.lines].find(([other]) => basename(other) === basename(path))?.[1];
  const shared = recorded.reduce((sum, { path, hashes }) => {
    const added = inFile(path);
    return sum + hashes.filter((hash) => added?.has(hash)).length;
  }, 0);
  const sameFiles = recorded.length > 0 && recorded.every(({ path }) => shape.lines.has(path));
  if (sameOrigin && (sameFiles || shared > 0)) return "content";
  if (shared >= SEVERAL) return shared >= MOST * total ? "content" : undefined;
  return shared > 0 && shared >= MOST * total && sameFiles ? "content" : undefined;
}
