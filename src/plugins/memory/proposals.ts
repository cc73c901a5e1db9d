import { plural } from "../../core/collections.js";
import { GottaError, usageError } from "../../core/errors.js";
import { displayId } from "../../memory/describe.js";
import { restrictedTexts } from "../../models/extract/sources.js";
import { acceptProposals, settle, type Waiting, waitingProposals } from "../../models/extract/waiting.js";
import { labelled, quoteLine } from "../kit/memories.js";
import type { Context } from "../kit/plugin.js";
import { bold, dim, indent, oneLine } from "../kit/style.js";

export interface ProposalView
  extends Pick<Waiting, "id" | "kind" | "text" | "why" | "rejected" | "quote" | "model" | "time"> {
  artifactLocator: string;
  locator: string;
  session: string;
}

/** No commit's id starts with that letter. */
export function isProposalId(text: string): boolean {
  return /^p[0-9a-f]{3,7}$/.test(text);
}

export async function listProposals(context: Context): Promise<ProposalView[]> {
  return (await waitingProposals(await context.session())).map(viewOf);
}

function viewOf({ id, kind, text, why, rejected, quote, model, time, artifact }: Waiting): ProposalView {
  const { artifactLocator, locator, session } = artifact;
  return { id, kind, text, why, rejected, quote, model, time, artifactLocator, locator, session };
}

export async function settleProposals(
  context: Context,
  ids: readonly string[],
  options: { accept?: boolean; dismiss?: boolean; all?: boolean; why?: string; rejected?: string[] },
): Promise<void> {
  const { accept, dismiss, all = false } = options;
  if (options.why !== undefined || options.rejected)
    throw usageError(
      "--why and --rejected are for a commit",
      "To reword a proposal, accept it and then: gotta memory supersede <id> <text>",
    );
  if (all === ids.length > 0)
    throw usageError("give either the proposals' ids or --all", "See them with: gotta memory pending");
  const session = await context.session();
  const waiting = await waitingProposals(session);
  const chosen = all ? waiting : [...new Set(ids.map((id) => named(waiting, id)))];
  if (chosen.length === 0) return context.print({ proposals: [] }, () => "No proposal is waiting.");
  if (!accept && !dismiss) {
    const proposals = chosen.map(viewOf);
    return context.print({ proposals }, () => renderProposals(context, proposals));
  }
  if (dismiss) {
    settle(session, chosen, "dismissed");
    return context.print(
      { proposals: chosen.map(({ id }) => ({ id, memory: null })) },
      () => `Dismissed ${plural(chosen.length, "proposal")}.`,
    );
  }

  const restricted = await restrictedTexts(session.store);
  const memories = await acceptProposals(session, chosen);
  const proposals = chosen.map(({ id }, index) => ({ id, memory: memories[index]?.id }));
  const homes = new Set(chosen.map(({ artifact }) => artifact.session).filter((home) => home !== session.id));
  context.print({ proposals }, () =>
    [
      `Remembered in ${session.id}/${session.who.actor}:`,
      ...memories.map(({ id, kind, text }) => `  ${kind} ${displayId(id)}  ${oneLine(text)}`),
      ...[...homes].map((home) => `A teammate also needs session ${home}, to see the quotes from it.`),
    ].join("\n"),
  );
  const exposed = memories.filter(({ cites }) => cites.some(({ rendering }) => restricted.has(rendering)));
  if (exposed.length > 0)
    context.warn(
      `${exposed.map(({ id }) => displayId(id)).join(", ")} came from restricted evidence. The quote stays with the evidence, but a memory's own words are pushed and exported without a question. To take one back: gotta forget <id>`,
    );
}

function named(waiting: readonly Waiting[], typed: string): Waiting {
  const [only, other] = waiting.filter(({ id }) => isProposalId(typed) && id.startsWith(typed));
  if (only && !other) return only;
  throw new GottaError(
    only ? "ambiguous-memory" : "unknown-memory",
    `${only ? "several waiting proposals have" : "no waiting proposal has"} the id ${oneLine(typed)}`,
    { hint: "See them with: gotta memory pending" },
  );
}

export function renderProposals(context: Context, proposals: readonly ProposalView[]): string {
  const [first] = proposals;
  if (!first) return "";
  const blocks = proposals.map(({ id, kind, text, why, rejected, quote, model, artifactLocator }) => {
    const lines = [
      ...(why ? [labelled("why", why)] : []),
      ...rejected.map(({ option, reason }) => labelled("rejected", reason ? `${option} — ${reason}` : option)),
      quoteLine(quote),
      dim(`written by ${oneLine(model, 80)}, from ${artifactLocator}`),
    ];
    return [`${bold(`${id} ${kind}`)}  ${text}`, ...lines.map((line) => indent(line))].join("\n");
  });
  return [
    `${plural(proposals.length, "proposal is", "proposals are")} waiting:`,
    ...blocks,
    `To keep one: ${context.command("memory", "pending", first.id, "--accept")}    To drop it: --dismiss    For every one: --all`,
  ].join("\n\n");
}
