import { plural } from "../../core/collections.js";
import { GottaError } from "../../core/errors.js";
import { shellCommand } from "../../core/shell.js";
import { refOf, TRACKING_REFS, writerName } from "../../gitstore/names.js";
import { verifyIncoming } from "../../gitstore/sync/absorb.js";
import { destinations, knownRemotes, staleOn } from "../../gitstore/sync/destinations.js";
import { trackedIn } from "../../gitstore/sync/tracking.js";
import { listRemote } from "../../gitstore/sync/transport.js";
import { usualRemote } from "../../session/destination.js";
import { type Check, fault, type Problem, warning } from "./check.js";

export const checkRemotes: Check = async ({ store, offline, progress }) => {
  const problems: Problem[] = [];
  const answers: string[] = [];
  const used = new Set([usualRemote(store)?.target, ...[...destinations(store).values()].flat()]);
  const refs = await store.backend.listRefs([TRACKING_REFS]);
  const remotes = [...knownRemotes(store), usualRemote(store) ?? []].flat();
  for (const remote of new Map(remotes.map((known) => [known.target, known])).values()) {
    const { label, prefix } = remote;
    const { tracked, badNames } = trackedIn(refs, remote);
    const removal = (name: string): string =>
      `Whoever owns it can remove it: ${shellCommand(["git", "push", label, `:${prefix}${name}`])}`;
    for (const name of badNames.keys())
      problems.push(fault(`${label} has a ref with a bad name: ${name}`, removal(name)));
    for (const head of tracked) {
      try {
        if ((await store.backend.resolve(refOf(head))) !== head.oid) await verifyIncoming(store, head);
      } catch (error) {
        if (!(error instanceof GottaError)) throw error;
        const remedy = error.code === "damaged" ? removal(writerName(head)) : error.hints.join(" ");
        problems.push(fault(`${writerName(head)} on ${label} cannot be taken in: ${error.message}`, remedy));
      }
    }
    for (const session of staleOn(store, remote)) {
      problems.push(
        warning(
          `${label} may still have what was forgotten in ${session}`,
          shellCommand(["gotta", "push", label, "--session", session]),
        ),
      );
    }
    if (offline || !used.has(remote.target)) continue;
    progress(`contacting ${label}`);
    try {
      answers.push(`${label} answered, with ${plural((await listRemote(store.repo, remote)).size, "session ref")}`);
    } catch (error) {
      if (!(error instanceof GottaError)) throw error;
      problems.push(fault(error.message, "Check the address and your access, or skip this with --offline."));
    }
  }
  return { summary: answers.join("; ") || (offline ? "not contacted" : "none"), problems };
};
