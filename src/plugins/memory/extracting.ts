import { plural } from "../../core/collections.js";
import { GottaError } from "../../core/errors.js";
import { describeRestricted } from "../../evidence/gate.js";
import { type Plan, planExtraction } from "../../models/extract/plan.js";
import { type Outcome, runExtraction } from "../../models/extract/run.js";
import { sessionsWithTranscripts } from "../../models/extract/sources.js";
import { describeEstimate, type Model, openModel } from "../../models/index.js";
import type { Context } from "../kit/plugin.js";
import { announce, confirmLarge } from "../kit/sending.js";
import { dim, oneLine, table } from "../kit/style.js";
import { listProposals, renderProposals } from "./proposals.js";

export async function extract(
  context: Context,
  locator: string | undefined,
  { dryRun = false, includeRestricted = false },
): Promise<void> {
  const model = openModel(context);
  const plan = await planExtraction(context, locator);
  const { pieces, estimate } = plan;
  const sources = plan.sources.map(({ artifact: { artifactLocator, title }, restricted }) => ({
    artifactLocator,
    title,
    restricted,
  }));
  const planned = {
    ...{ dryRun, model: model.name, host: model.host, sources },
    estimate: {
      inputTokens: estimate.inputTokens,
      outputTokens: estimate.outputTokens,
      cost: model.cost(estimate) ?? null,
      requests: pieces.length,
    },
  };
  const unsent = { ...planned, usage: null, proposals: [], dropped: { unquoted: 0, duplicate: 0 } };
  if (pieces.length === 0) {
    const why = await whyNothing(context, plan, locator);
    return context.print(unsent, () => why);
  }
  const what = `${plural(sources.length, "source")} in ${plural(pieces.length, "request")}: ${describeEstimate(model, estimate)}`;
  if (dryRun) {
    const rows = sources.map(({ artifactLocator, title, restricted }) => [
      `  ${artifactLocator}`,
      restricted ? "restricted" : "",
      oneLine(title ?? "", 70),
    ]);
    return context.print(unsent, () => `Would send ${what}\n${table(rows)}`);
  }

  announce(context, `To send: ${what}`);
  if (!(await approveRestricted(context, model, plan, includeRestricted)))
    await confirmLarge(context, estimate.inputTokens, model.cost(estimate));
  const { proposed, dropped } = await runExtraction(context, model, plan);
  const proposals = (await listProposals(context)).filter(({ id }) => proposed.includes(id));
  const usage = model.used();
  context.print({ ...planned, usage: { ...usage, cost: model.cost(usage) ?? null }, proposals, dropped }, () =>
    [
      renderProposals(context, proposals) || "No new memory was proposed.",
      [...renderDropped(dropped), dim(`Used ${describeEstimate(model, usage)}`)].join("\n"),
    ].join("\n\n"),
  );
}

/** Returns whether the user was asked. */
async function approveRestricted(context: Context, model: Model, plan: Plan, included: boolean): Promise<boolean> {
  const artifacts = plan.sources.filter(({ restricted }) => restricted).map(({ artifact }) => artifact);
  if (included || model.local || artifacts.length === 0) return false;
  const list = describeRestricted(artifacts);
  const count = plural(artifacts.length, "restricted artifact");
  if (await context.confirm(`${list.join("\n")}\nThis sends ${count} to ${model.name} at ${model.host}. Go on?`))
    return true;
  throw new GottaError("restricted", `nothing was sent: ${count} would leave this machine`, {
    hint: [...list, "To allow that, add --include-restricted."],
  });
}

async function whyNothing(context: Context, { finished }: Plan, locator: string | undefined): Promise<string> {
  if (locator !== undefined) return "It has no text to read.";
  if (finished > 0) return "This session's transcripts have nothing new. To read one again, give its locator.";
  const { store, id } = await context.session();
  const others = (await sessionsWithTranscripts(store)).filter((session) => session !== id).slice(0, 5);
  if (others.length === 0)
    return "This session has no transcript. Import your conversations with gotta import, or give a locator.";
  const commands = others.map((session) => `  gotta memory extract --session ${session}`);
  return ["This session has no transcript. The latest that have one:", ...commands].join("\n");
}

function renderDropped({ unquoted, duplicate }: Outcome["dropped"]): string[] {
  const reasons = [
    ...(unquoted > 0 ? [`${unquoted} whose quote is not in the source or is too short`] : []),
    ...(duplicate > 0 ? [`${duplicate} much like a memory or an earlier proposal`] : []),
  ];
  return reasons.length > 0 ? [`Dropped ${reasons.join(", and ")}.`] : [];
}
