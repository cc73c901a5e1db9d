import { log } from "../gitstore/code/log.js";
import type { Store } from "../gitstore/store.js";
import type { Unlinked } from "../session/worktree-state.js";
import type { NewCommit } from "./new-commit.js";

/** People read and decide on these before they move to the branch that the work is for. */
const TRUNKS = new Set(["main", "master", "trunk", "develop"]);

/**
 * What shows that a waiting memory was made for another commit than this one, if anything does. `guessed` says that
 * whoever commits is not who wrote the memory, as when a person commits beside an agent.
 */
export async function meantElsewhere(
  store: Store,
  { made }: Unlinked,
  { patch, branch }: NewCommit,
  guessed: boolean,
): Promise<string | undefined> {
  if (!made) return undefined;
  const touches = (pin: string): boolean => patch.some(({ path }) => !pin || `${path}/`.startsWith(`${pin}/`));
  if (made.paths.some(touches)) return undefined;
  if (guessed && made.paths.length > 0) return `a commit that changes ${made.paths[0]}`;
  if (!branch || !made.branch || made.branch === branch || TRUNKS.has(made.branch)) return undefined;
  const stays = await store.backend.resolve(`refs/heads/${made.branch}`);
  return stays && !(await startedFrom(store, branch, made.branch)) ? `a commit on ${made.branch}` : undefined;
}

/** Whether `branch` is new, and was made while `other` was checked out. */
async function startedFrom({ repo }: Store, branch: string, other: string): Promise<boolean> {
  const reflog = (name: string, count: number) =>
    log(repo, { options: ["--walk-reflogs", `--max-count=${count}`], revisions: [name] });
  const [own, moves] = await Promise.all([reflog(`refs/heads/${branch}`, 3), reflog("HEAD", 20)]);
  const arrivals = moves.filter(({ action }) => action.startsWith("checkout: ") && action.endsWith(` to ${branch}`));
  return (
    own.length <= 2 &&
    own.at(-1)?.action.startsWith("branch: Created") === true &&
    arrivals.at(-1)?.action === `checkout: moving from ${other} to ${branch}`
  );
}
