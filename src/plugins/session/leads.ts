import { type Command, Option } from "commander";
import { plural } from "../../core/collections.js";
import { usageError } from "../../core/errors.js";
import type { Page } from "../../core/paging.js";
import type { Followed } from "../../providers/follow.js";
import type { Lead, Leads } from "../../synthesis/leads.js";
import { otherSessions } from "../kit/elsewhere.js";
import { type PagingOptions, pagingOf, wholeNumber, withPaging } from "../kit/options.js";
import type { Context } from "../kit/plugin.js";
import { bold, dim, indent, oneLine, sourceLine } from "../kit/style.js";
import { nothingYet, topOf } from "./views.js";

const LIMIT = 20;
const MOST_FOLLOWED = 100;
/** How far down the list it looks for leads that may be followed. */
const MOST_CONSIDERED = 500;
const MOST_SKIPS_SHOWN = 5;

interface Options extends PagingOptions {
  filter?: string;
  follow?: number;
}

export type Followable = Lead & { followCommand: string };

export function registerLeads(command: Command, context: Context): void {
  withPaging(command.command("leads"), LIMIT)
    .description("List what the evidence refers to, the unread and most cited first")
    .argument("[locator]", "only the references in this artifact or source")
    .option("--filter <pattern>", "only leads whose locator or provider matches this regular expression")
    .addOption(
      new Option("--follow <n>", "read the first n, from services that are set up and hosts that you have read")
        .argParser(wholeNumber)
        .conflicts(["limit", "all"]),
    )
    .action(async (target: string | undefined, options: Options) => {
      const { filter, follow } = options;
      if (follow !== undefined && (follow < 1 || follow > MOST_FOLLOWED))
        throw usageError(`--follow takes 1 to ${MOST_FOLLOWED}`);
      const [{ inWeb }, { locateWith }, { leads, leadsOf }] = await Promise.all([
        import("../kit/web.js"),
        import("../kit/routes.js"),
        import("../../synthesis/leads.js"),
      ]);
      const { id: session, who } = await context.session();
      const query = {
        filter,
        ...pagingOf(options, follow ? MOST_CONSIDERED : LIMIT),
        unreadOnly: Boolean(follow),
        contexts: 3,
      };
      const reading =
        target === undefined
          ? undefined
          : await (await import("../../evidence/read.js")).read(context, target, {
              offline: true,
              save: false,
              depth: 1,
            });
      const artifact = reading?.artifact;
      if (reading && !artifact)
        throw usageError(`${target} is not stored evidence`, "See what is: gotta session manifest");
      const [result, sources] = await inWeb(
        context,
        async (web) =>
          [
            artifact
              ? await leadsOf(web, { artifact, text: reading.text }, await locateWith(context, web.sites()), query)
              : leads(web, { ...query, scope: web.matching({ actor: who.onlyActor }) }),
            web.count(false) + web.count(true),
          ] as const,
      );
      if (follow) return followThem(context, session, result.items, follow);

      const where = artifact ? artifact.artifactLocator : `session ${session}`;
      const none =
        filter !== undefined
          ? `No lead in ${where} matches.`
          : sources === 0 && !artifact
            ? nothingYet(session) + (await otherSessions(await context.session()))
            : `Nothing in ${where} refers to anything else.`;
      const page = { session, ...result, items: await withCommands(context, result.items) };
      context.printPage(page, (shown) => (shown.total > 0 ? render(shown, where) : none));
    });
}

export async function withCommands(context: Context, leads: readonly Lead[]): Promise<Followable[]> {
  const [{ inSession }, { followWords }] = await Promise.all([
    import("../kit/web.js"),
    import("../../synthesis/leads.js"),
  ]);
  return leads.map((lead) => ({ ...lead, followCommand: inSession(context, ...followWords(lead)) }));
}

function render({ total, unread, providers, items }: Omit<Leads, "items"> & Page<Followable>, where: string): string {
  const head = `${plural(total, "lead")} in ${where}, ${unread} of them unread ${topOf(providers)}`;
  return [head, ...items.map((lead) => renderLead(lead, 2))].join("\n\n");
}

export function leadStanding({ citedBy, foundBy, artifactLocator }: Lead): string {
  const counts = [
    citedBy > 0 && `cited by ${plural(citedBy, "source")}`,
    foundBy > 0 && `found by ${plural(foundBy, "search", "searches")}`,
  ];
  return [artifactLocator && "read", ...counts].filter(Boolean).join(", ");
}

export function renderLead(lead: Followable, contexts: number): string {
  const head = `${lead.artifactLocator ? lead.followCommand : bold(lead.followCommand)}  ${dim(`# ${leadStanding(lead) || "unread"}`)}`;
  if (lead.artifactLocator) return `${head}\n  ${oneLine(lead.title ?? "")}`;
  const quotes = lead.contexts
    .slice(0, contexts)
    .map(({ sentence, artifactLocator }) => `"${oneLine(sentence, 240)}"\n  ${dim(`in ${artifactLocator}`)}`);
  return [head, ...quotes.map((quote) => indent(quote))].join("\n");
}

async function followThem(context: Context, session: string, leads: readonly Lead[], count: number): Promise<void> {
  const { followLeads, serviceLacking } = await import("../../providers/follow.js");
  const followed = await followLeads(context, context.providers, leads, count);
  if (followed.some(({ status }) => status === "failed")) context.setExitCode(1);
  context.print({ session, followed }, () => {
    const [tried, skipped] = [false, true].map((skip) =>
      followed.filter(({ status }) => (status === "skipped") === skip),
    ) as [Followed[], Followed[]];
    const rows = [...tried, ...skipped.slice(0, MOST_SKIPS_SHOWN)].map(
      ({ status, locator, artifactLocator, title, reason }) =>
        artifactLocator
          ? `read     ${artifactLocator}  ${oneLine(title ?? "")}`
          : `${status.padEnd(7)}${sourceLine(locator)}: ${oneLine(reason ?? "", 300)}`,
    );
    const more = skipped.length > MOST_SKIPS_SHOWN ? [`and ${skipped.length - MOST_SKIPS_SHOWN} more skipped`] : [];
    const steps = skipped
      .map(serviceLacking)
      .map((name) =>
        name
          ? `To see what ${name} needs: gotta ${name} status`
          : "To read a lead that was skipped as a precaution, give it to gotta read.",
      );
    const next = steps.length > 0 ? ["", ...new Set(steps)] : [];
    return followed.length > 0 ? [...rows, ...more, ...next].join("\n") : "There is no unread lead to follow.";
  });
}
