import { type CodeCommit, log } from "../gitstore/code/log.js";
import type { Repository } from "../gitstore/repository.js";

const ANNOUNCEMENT = "This reverts commit ";
const REVERTED = new RegExp(`^${ANNOUNCEMENT}([0-9a-f]{7,64})\\b`, "gm");

/**
 * Finds the later one of `commits`, which are newest first, that reverts a commit, unless it was itself reverted.
 * `ids` are the commit's own, and then those that it had before.
 */
export function revertsAmong(commits: readonly CodeCommit[]): (ids: readonly string[]) => string | null {
  const reverts = commits.flatMap(({ oid, message }, at) =>
    [...message.matchAll(REVERTED)].map(([, target]) => ({ oid, at, target: target as string })),
  );
  const revertOf = (ids: readonly string[]): string | null => {
    const naming = reverts.filter(({ target }) => ids.some((id) => id.startsWith(target)));
    const own = naming.length > 0 ? commits.findIndex(({ oid }) => oid === ids[0]) : 0;
    return naming.find(({ oid, at }) => at < own && !revertOf([oid]))?.oid ?? null;
  };
  return revertOf;
}

/** The reverts in the checked-out history that came after a commit. */
export function revertsAfter(repo: Repository, { oid }: CodeCommit): Promise<CodeCommit[]> {
  const options = ["--ignore-missing", "--fixed-strings", `--grep=${ANNOUNCEMENT}`];
  return log(repo, { options, revisions: ["HEAD", `^${oid}`] });
}
