import { resolve } from "node:path";
import { plural } from "../core/collections.js";
import { usageError } from "../core/errors.js";
import { shellQuote } from "../core/shell.js";
import { formatTime } from "../core/time.js";
import { planForget } from "../evidence/forget.js";
import { fullRedactor } from "../evidence/redaction.js";
import { fileLocator } from "../evidence/sources/files.js";
import { bury } from "../gitstore/forget.js";
import { copiesOf } from "../session/deletion.js";
import { PREVIEW_ONLY, renderAftermath } from "./kit/forgetting.js";
import { withExamples } from "./kit/options.js";
import { type Context, definePlugin } from "./kit/plugin.js";
import { oneLine, table } from "./kit/style.js";

const LISTED = 40;

export default definePlugin({
  register(command, context) {
    withExamples(
      command,
      "gotta forget artifact:deploy.log@0123deadbeef",
      "gotta forget record:619f5abed4e5 --yes",
      "gotta forget https://example.com/payroll",
    )
      .argument("[target...]", "an artifact or content locator, a record's id, or a source, for all its revisions")
      .option(
        "--containing <text>",
        "also every record and all evidence that holds this text; - reads it from standard input",
      )
      .option("--yes", "do it; without this, only show what would go")
      .action(async (targets: string[], { yes = false, containing }: { yes?: boolean; containing?: string }) => {
        if (targets.length === 0 && containing === undefined)
          throw usageError("name what to forget", "Give a locator, a record's id, or --containing <text>.");
        const session = await context.session();
        const text = containing === undefined ? undefined : await context.text([containing], {});
        const { removals, otherRevisions, ...plan } = await planForget(
          session,
          await Promise.all(targets.map((target) => spellings(context, target))),
          text,
        );
        const copies = await copiesOf(session.store, removals);
        // What is being taken back is not repeated: in a preview without its credentials, and afterwards not at all.
        const redactor = fullRedactor(context.settings(), context.env);
        const records = plan.records.map((record) => ({
          ...record,
          summary: yes
            ? ""
            : oneLine(redactor.text(text ? record.summary.replaceAll(text, "…") : record.summary).value, 60),
        }));
        if (yes) await bury(session.store, removals, session.who.author, "forget");

        const render = (): string => {
          const rows = records
            .slice(0, LISTED)
            .map(({ locator, artifactLocator, type, ref, time, summary }) => [
              `  ${artifactLocator ?? locator}`,
              oneLine(type, 20),
              ref,
              time ? formatTime(time) : "",
              summary,
            ]);
          const more = records.length > LISTED ? `\n  and ${records.length - LISTED} more` : "";
          return [
            `${yes ? "Forgot" : "Would forget"} ${plural(records.length, "record")}, with any evidence, in refs, history and the index:\n${table(rows)}${more}`,
            ...otherRevisions
              .slice(0, 5)
              .map(
                (source) => `Other revisions of that source stay. To forget all: gotta forget ${shellQuote(source)}`,
              ),
            renderAftermath(copies, session, context.cwd, yes),
            ...(yes ? [] : [PREVIEW_ONLY]),
          ].join("\n\n");
        };
        context.print({ forgotten: yes, records, otherRevisions, ...copies }, render, { more: undefined });
      });
  },
});

/** The target as typed, and as `gotta read` would have recorded it. */
async function spellings(context: Context, target: string): Promise<string[]> {
  const located = (await context.sources()).flatMap((source) => source.locate(target, context) ?? []);
  const forms = [...located, fileLocator(resolve(context.cwd, target), context.cwd)];
  return [
    ...new Set([
      target,
      ...forms,
      ...forms.map((form) => fullRedactor(context.settings(), context.env).text(form).value),
    ]),
  ];
}
