import { relative } from "node:path";
import { shellCommand } from "../../core/shell.js";
import type { Copies } from "../../session/deletion.js";
import type { Session } from "../../session/session.js";
import { table } from "./style.js";

/** What is left to do after forgetting, and what nothing can reach. */
export function renderAftermath(
  { remotes, snapshots }: Copies,
  { who, store }: Session,
  cwd: string,
  done: boolean,
): string {
  const { workTree = store.repo.commonDir } = store.repo;
  const there = relative(workTree, cwd).startsWith("..") ? ["-C", workTree] : [];
  const steps = [
    ...remotes.map(({ remote, session, arrived }) => [
      shellCommand(["gotta", "push", remote, "--session", who.directory ?? session]),
      arrived
        ? "# takes it off the remote, and off each clone that pulls"
        : "# only to be sure: it did not have it at the last push or pull",
    ]),
    ...snapshots.map((folder) => [
      `gotta session snapshot --session ${folder.split("/").at(-1)}`,
      `# takes it out of ${folder}`,
    ]),
    [
      shellCommand(["git", ...there, "gc", "--prune=now"]),
      "# drops it from this disk, with all else that git no longer reaches",
    ],
  ];
  return [
    done ? "To finish, run:" : "Afterwards, to finish:",
    table(steps.map(([command, comment]) => [`  ${command}`, comment as string])),
    "Out of reach: snapshots that were committed, bundles, the host's caches, backups and unpruned objects,",
    "and clones that never sync. If it was a credential, revoke it.",
  ].join("\n");
}

export const PREVIEW_ONLY = "Nothing has changed yet. To go ahead, run the command again with --yes.";
