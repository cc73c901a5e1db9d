import { type Command, Option } from "commander";
import { groupBy, plural } from "../../core/collections.js";
import { GottaError } from "../../core/errors.js";
import { shellCommand } from "../../core/shell.js";
import { formatBytes } from "../../core/sizes.js";
import { credentialsError, type Inspection, restrictedIn } from "../../evidence/gate.js";
import type { Outgoing } from "../../gitstore/sync/push.js";
import { type Exchange, type Push, pushSessions, type Received, type Sent } from "../../session/share.js";
import { createGate, inspectOutgoing, restrictedRefs } from "./gate.js";
import { INCLUDE_RESTRICTED } from "./options.js";
import type { Context } from "./plugin.js";
import { dim, oneLine, table } from "./style.js";

interface PushFlags {
  allSessions?: boolean;
  linked?: boolean;
  dryRun?: boolean;
  verify: boolean;
  includeRestricted?: boolean;
  skipRestricted?: boolean;
}

/** `gotta push`, and `gotta sync`, which also pulls every session. */
export function registerPush(command: Command, context: Context, { pullAll }: { pullAll: boolean }): void {
  command
    .argument("[remote]", "a remote's name, a URL or a path; needed the first time, and then remembered")
    .option("--all, --all-sessions", "push every session, not only the current one")
    .option("--linked", "also push each session that has the reasons for a commit of this branch")
    .option("--dry-run", "list what would leave, and send nothing")
    .option(...INCLUDE_RESTRICTED)
    .addOption(
      new Option("--skip-restricted", "leave behind each ref with restricted evidence, such as transcripts").conflicts(
        "includeRestricted",
      ),
    )
    .option("--no-verify", "skip the repository's own pre-push hook; gotta's checks still apply")
    .action(async (remote: string | undefined, flags: PushFlags) => {
      const session = await context.session();
      const withhold = flags.skipRestricted
        ? (refs: readonly Outgoing[]) => restrictedRefs(context, session.store, refs)
        : undefined;
      const request = {
        withhold,
        remote,
        cwd: context.cwd,
        all: flags.allSessions ?? false,
        linked: flags.linked ?? false,
        pullAll,
        runHooks: flags.verify,
      };
      context.progress("contacting the remote");
      if (!flags.dryRun) {
        const gate = createGate(context, session.store, {
          ...flags,
          verb: "pushed",
          override:
            "To push them too, add --include-restricted. To push only the refs that hold none: --skip-restricted",
        });
        return reportExchange(context, await pushSessions(session, { ...request, gate }), pullAll ? "sync" : "push");
      }
      let inspection: Inspection = { refs: [], artifacts: [], credentials: [] };
      const result = await pushSessions(session, {
        ...request,
        dryRun: true,
        gate: async (outgoing) => {
          inspection = await inspectOutgoing(context, session.store, outgoing);
        },
      });
      reportPreview(context, result, inspection, flags);
    });
}

export function reportExchange(context: Context, result: Exchange | Push, verb: "push" | "pull" | "sync"): void {
  context.print(result, () => renderExchange(result, verb), { more: () => "gotta session list" });
  failIfIncomplete(context, result);
}

export function failIfIncomplete(context: Context, { remote, pulled, pushed }: Exchange): void {
  const failed = pushed.filter(({ status }) => status === "failed");
  const refused = pulled.filter(({ status, ref }) => status === "refused" && !failed.some((sent) => sent.ref === ref));
  const lines = (rows: readonly (Received | Sent)[]): string[] =>
    rows.slice(0, 20).map(({ ref, reason }) => `${oneLine(ref)}: ${oneLine(reason ?? "", 500)}`);
  if (refused.length > 0) {
    context.fail(
      new GottaError("ref-refused", `${plural(refused.length, "ref")} could not be taken in; any others were`, {
        hint: lines(refused),
      }),
    );
  }
  if (failed.length > 0) {
    const policy = failed.some(({ reason }) => /declined|deny|denied|prohibited|\b403\b/.test(reason ?? ""));
    const byHook = failed.some(({ reason }) => reason?.includes("pre-push hook stopped"));
    const advice =
      policy && !byHook
        ? `If this host takes only branches: gotta init --remote ${remote} --branch-prefix gotta`
        : byHook
          ? "If that hook is meant for code only, add --no-verify."
          : "Everything is still here. Run the command again to retry.";
    context.fail(
      new GottaError("push-failed", `${plural(failed.length, "ref")} did not reach ${remote}`, {
        hint: [...lines(failed), advice],
      }),
    );
  }
}

function renderUnsent({ remote, unsent }: Push, verb: string): string[] {
  if (unsent.length === 0) return [];
  const rows = unsent.slice(0, 10).map(({ session, commits }) => [`  ${session}`, plural(commits, "commit")]);
  return [
    `${remote} lacks the reasons for commits of this branch, which are in other sessions:`,
    table(rows) + (unsent.length > 10 ? `\n  and ${unsent.length - 10} more` : ""),
    `To send those sessions too: ${shellCommand(["gotta", verb, remote, "--linked"])}`,
  ];
}

function renderExchange(result: Exchange | Push, verb: string): string {
  const { remote, ok, pulled, pushed } = result;
  const received = pulled.filter(
    ({ status, forgotten }) => (status !== "unchanged" && status !== "refused") || forgotten > 0,
  );
  const sent = pushed.filter(({ status }) => status === "pushed" || status === "replaced");
  const withheld = pushed.filter(({ status }) => status === "withheld");
  const rows = [
    ...received.map(({ ref, from, status, records, forgotten, forgottenBy }) => {
      const forgot =
        forgotten > 0 ? `; forgot ${plural(forgotten, "record")}, as asked by ${oneLine(forgottenBy.join(", "))}` : "";
      return [
        "pulled",
        ref,
        `${plural(records, "record")}${status === "updated" ? "" : dim(` (${status})`)}${from === "snapshot" ? " from the snapshot" : ""}${forgot}`,
      ];
    }),
    ...sent.map(({ ref, status, records }) => [
      "pushed",
      ref,
      plural(records, "record") + (status === "replaced" ? "; history replaced, to drop what was forgotten" : ""),
    ]),
    ...withheld.map(({ ref }) => ["kept", ref, "it has restricted evidence"]),
  ];
  const rest = withheld.length > 0 ? ", but for what was kept" : "";
  const done = verb === "pull" ? `Up to date with ${remote}.` : `In step with ${remote}${rest}.`;
  const empty =
    pulled.length + pushed.length === 0
      ? `${remote} has no sessions.`
      : `Nothing new; ${done[0]?.toLowerCase()}${done.slice(1)}`;
  const unsent = "unsent" in result ? renderUnsent(result, verb) : [];
  const closing = unsent.length > 0 ? unsent : !ok ? [] : [rows.length > 0 ? done : empty];
  return [table(rows), ...closing].filter(Boolean).join("\n");
}

function reportPreview(context: Context, result: Push, inspection: Inspection, { includeRestricted }: PushFlags): void {
  const { refs, artifacts, credentials } = inspection;
  const groups = [...groupBy(artifacts, ({ provider, visibility }) => `${provider}\n${visibility}`).values()].map(
    (group) => {
      const { provider = "", visibility = "" } = group[0] ?? {};
      return {
        provider,
        visibility,
        artifacts: group.map(({ artifactLocator }) => artifactLocator),
        bytes: group.reduce((sum, { bytes }) => sum + bytes, 0),
      };
    },
  );
  const restricted = restrictedIn(inspection).length;
  const { remote, unsent } = result;
  context.print({ remote, dryRun: true, refs, evidence: groups, restricted, credentials, unsent }, () => {
    return [
      refs.length === 0
        ? `Nothing would be pushed to ${remote}.`
        : `Would push to ${remote}:\n${table(refs.map(({ ref, records }) => [`  ${ref}`, plural(records, "record")]))}`,
      ...groups.map(({ provider, visibility, artifacts, bytes }) => {
        const head = `${oneLine(provider)}, visibility ${oneLine(visibility)}: ${plural(artifacts.length, "artifact")}, ${formatBytes(bytes)}`;
        return [head, ...[...new Set(artifacts)].map((locator) => `  ${locator}`)].join("\n");
      }),
      ...(restricted > 0 && !includeRestricted
        ? [`Restricted evidence needs a confirmation, or --include-restricted.`]
        : []),
      ...(unsent.length > 0 ? [renderUnsent(result, "push").join("\n")] : []),
    ].join("\n\n");
  });
  failIfIncomplete(context, result);
  if (credentials.length > 0) context.fail(credentialsError(credentials, "pushed", context.command));
}
