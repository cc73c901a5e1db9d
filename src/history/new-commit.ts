import { checkedOut, isReplaying } from "../gitstore/code/head.js";
import { type CodeCommit, commitsById, log } from "../gitstore/code/log.js";
import type { FilePatch } from "../gitstore/code/patches.js";
import type { Store } from "../gitstore/store.js";
import { patchesOf } from "./link.js";

export interface NewCommit {
  commit: CodeCommit;
  patch: FilePatch[];
  branch: string | undefined;
  amended: boolean;
  /** An amend that changes no file only rewords old work. */
  reworded: boolean;
}

/** The commit that git has just made, unless it only replays one. git runs post-commit for replayed commits too. */
export async function newCommit(store: Store): Promise<NewCommit | undefined> {
  const { repo } = store;
  const { commit: oid, branch } = await checkedOut(store);
  if (!oid || isReplaying(repo)) return undefined;
  const [[latest, previous], patches] = await Promise.all([
    log(repo, { options: ["--walk-reflogs", "--max-count=2"], revisions: ["HEAD"] }),
    patchesOf(repo, [oid]),
  ]);
  // A repository can have no reflog.
  const commit = latest?.oid === oid ? latest : (await commitsById(repo, [oid]))[0];
  if (!commit) return undefined;
  const action = commit.action.split(": ", 1)[0] || (repo.place.env.GIT_REFLOG_ACTION ?? "");
  const amended = action.includes("(amend)");
  const replayed =
    /cherry-pick|rebase|^am\b/.test(action) ||
    commit.parents.length > 1 ||
    commit.message.startsWith("Squashed commit of the following:");
  if (replayed) return undefined;
  return {
    commit,
    patch: patches.get(oid) ?? [],
    branch,
    amended,
    reworded: amended && previous?.tree === commit.tree,
  };
}
