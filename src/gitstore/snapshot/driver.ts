import { GottaError } from "../../core/errors.js";
import { checkedOut } from "../code/head.js";
import {
  CHARTER_STREAM,
  currentVersions,
  DERIVED_FILES,
  isDerived,
  joinVersions,
  splitVersions,
} from "../format/charter.js";
import { digestAt, FORMAT, HEADER_FILE, streamAt } from "../format/layout.js";
import { joinLines, parseSegment, type StoredRecord } from "../format/records.js";
import { inOrder, readStream } from "../format/streams.js";
import { Tombstones } from "../format/tombstones.js";
import { unionSegments } from "../format/union.js";
import { type Oid, parseWriter, refOf, sha256 } from "../names.js";
import type { Store } from "../store.js";
import { folderId } from "../trees.js";
import { SNAPSHOTS } from "./folder.js";
import { withoutAddedCarriageReturns } from "./snapshot.js";

export interface Versions {
  base: Buffer;
  ours: Buffer;
  theirs: Buffer;
}

/** What other files say of the session that a file belongs to. git shows a driver only one file at a time. */
export interface Surroundings {
  tombstones: Tombstones;
  charter: StoredRecord[];
}

export const UNKNOWN_SURROUNDINGS: Surroundings = { tombstones: new Tombstones([]), charter: [] };

/** The part of a path that lies inside a session's tree. */
function innerPath(path: string): string {
  return /(?:^|\/)((?:state\/[^/]+|content\/[0-9a-f]{2})\/[^/]+|[^/]+)$/.exec(path)?.[1] ?? path;
}

/** Merges one file of a snapshot by the rules for refs. */
export function mergeFile(
  path: string,
  versions: Versions,
  around: Surroundings,
  warn: (message: string) => void,
): Buffer {
  const inner = innerPath(path);
  const { ours, theirs } = versions;
  if (isDerived(inner))
    return mergeDerived(
      versions,
      around.charter.filter(({ type }) => type === DERIVED_FILES[inner]),
    );
  if (inner.endsWith(".jsonl")) {
    const lines = parseSegment(unionSegments([ours, theirs])).filter(
      (line) => !streamAt(inner) || !around.tombstones.kills(inner, line),
    );
    const malformed = lines.filter((line) => !line.record).length;
    if (malformed > 0)
      warn(`${path}: kept ${malformed === 1 ? "a malformed line" : `${malformed} malformed lines`} at the end`);
    return joinLines(lines);
  }
  if (ours.equals(theirs)) return ours;
  const digest = digestAt(inner);
  if (digest) {
    const sound = [ours, theirs]
      .map((bytes) => withoutAddedCarriageReturns(inner, bytes))
      .find((bytes) => sha256(bytes) === digest);
    if (sound) return sound;
    throw new GottaError("damaged", `neither side of ${path} has the digest that its name states`, {
      hint: "Restore it with: gotta session snapshot",
    });
  }
  if (
    inner === HEADER_FILE &&
    [ours, theirs].some((bytes) => Number(/"format":\s*(\d+)/.exec(bytes.toString())?.[1]) > FORMAT)
  ) {
    throw new GottaError("newer-format", `${path} is in a newer format than this gotta reads`, {
      hint: "Upgrade gotta, and merge again.",
    });
  }
  warn(
    `${path} is not a file that this gotta knows how to combine; one side is kept, and the other stays in git's history`,
  );
  return Buffer.compare(ours, theirs) > 0 ? ours : theirs;
}

function mergeDerived({ base, ours, theirs }: Versions, known: readonly StoredRecord[]): Buffer {
  const [before, left, right] = [base, ours, theirs].map(splitVersions) as [string[], string[], string[]];
  const texts = [...new Set([...left, ...right])];
  const lastShown = known.findLastIndex(({ text }) => texts.includes(text as string));
  const history = known.slice(0, lastShown + 1);
  const current = currentVersions(history).map(({ text }) => text);
  const stands = (text: string): boolean =>
    history.some((version) => version.text === text)
      ? current.includes(text)
      : !before.includes(text) || (left.includes(text) && right.includes(text));
  return joinVersions(texts.some(stands) ? texts.filter(stands) : texts);
}

/** Looks in the local ref, at HEAD, and at the commits being merged, which `git merge` names in the environment. */
export async function surroundingsOf(store: Store, path: string): Promise<Surroundings> {
  const [, folder, name] = new RegExp(`^(.*${SNAPSHOTS.replace(".", "\\.")}/([^/]+/[^/]+))/`).exec(path) ?? [];
  const writer = parseWriter(name ?? "");
  if (!folder || !writer) return UNKNOWN_SURROUNDINGS;
  const { objects, backend, repo } = store;
  const merging = Object.keys(repo.place.env).flatMap(
    (key) => /^GITHEAD_([0-9a-f]{40,64})$/.exec(key)?.[1] ?? [],
  ) as Oid[];
  const [local, head] = [await backend.resolve(refOf(writer)), (await checkedOut(store)).commit];
  const trees = [local && (await objects.commit(local)).tree];
  for (const oid of head ? [head, ...merging] : merging)
    trees.push(folderId(await objects.entry((await objects.commit(oid)).tree, folder)));
  return {
    tombstones: new Tombstones(
      (await Promise.all(trees.map((tree) => Tombstones.of(objects, tree)))).flatMap(({ all }) => all),
    ),
    charter: inOrder((await Promise.all(trees.map((tree) => readStream(objects, tree, CHARTER_STREAM)))).flat()),
  };
}
